type Scalar = string | number | boolean | null;

/** Tabs, control characters, unusual line breaks and a stray BOM. */
const UNUSUAL = /[^\n\r -~\u00a0-\u2027\u202a-\ufefe\uff00-\ufffd]|\r(?!\n)/;
const KEY = /^([\p{L}_][\p{L}\p{M}\p{N}_ ./-]{0,200})(?<! ):(?: +|$)/u;
const ITEM = /^( *)-(?: +|$)/;
const FLOW_ITEM = / *("[^"]*"|'[^']*'|[^ ,"'[\]{}:#][^,[\]{}:#]*)(?:,|$)/y;
const INDICATOR = /^[-?:,[\]{}#&*!|>'"%@`]/;
const DECIMAL = /^[-+]?\d+(?:\.\d+)?$/;
const OTHER_NUMBER = /^(?:[-+]?[\d.]+(?:e[-+]?\d+)?|0[xo][\da-f]+|[-+]?\.(?:inf|nan))$/i;
const WORDS = new Map<string, Scalar>([
  ...['', '~', 'null', 'Null', 'NULL'].map((word) => [word, null] as const),
  ...['true', 'True', 'TRUE'].map((word) => [word, true] as const),
  ...['false', 'False', 'FALSE'].map((word) => [word, false] as const),
]);

/**
 * Reads the YAML that nearly every note has, one-line scalars and lists of them, many times faster than a full
 * parser. It gives what that parser would, or `undefined` for anything else, mistakes included.
 */
export function readFlatYaml(yaml: string): Record<string, unknown> | undefined {
  if (UNUSUAL.test(yaml)) return undefined;
  const properties: Record<string, unknown> = {};
  let list: { key: string; items: Scalar[]; indent?: number } | undefined;
  for (const written of yaml.split('\n')) {
    const line = trimEnd(written);
    if (line === '' || line[0] === '#') continue;
    const item = ITEM.exec(line);
    if (item) {
      const indent = item[1]?.length;
      const value = scalar(line.slice(item[0].length));
      if (!list || (list.indent ?? indent) !== indent || value === undefined) return undefined;
      list.indent = indent;
      list.items.push(value);
      properties[list.key] = list.items;
      continue;
    }
    const [lead, key] = KEY.exec(line) ?? [];
    if (!lead || !key || WORDS.has(key) || key in properties) return undefined;
    const rest = line.slice(lead.length);
    const value = rest[0] === '[' ? flowList(rest) : scalar(rest);
    if (value === undefined) return undefined;
    properties[key] = value;
    list = rest === '' ? { key, items: [] } : undefined;
  }
  return properties;
}

/** Unlike `String.trimEnd`, this keeps a no-break space, as YAML does. */
function trimEnd(line: string): string {
  let end = line.length;
  while (line[end - 1] === ' ' || line[end - 1] === '\r') end--;
  return line.slice(0, end);
}

function flowList(written: string): Scalar[] | undefined {
  if (!written.endsWith(']')) return undefined;
  const inner = trimEnd(written.slice(1, -1));
  const items: Scalar[] = [];
  FLOW_ITEM.lastIndex = 0;
  while (FLOW_ITEM.lastIndex < inner.length) {
    const item = FLOW_ITEM.exec(inner)?.[1];
    const value = item === undefined ? undefined : scalar(trimEnd(item));
    if (value === undefined) return undefined;
    items.push(value);
  }
  return items;
}

function scalar(written: string): Scalar | undefined {
  if (written[0] === '"') return doubleQuoted(written);
  if (written[0] === "'") return /^'[^']*'$/.test(written) ? written.slice(1, -1) : undefined;
  if (WORDS.has(written)) return WORDS.get(written);
  if (DECIMAL.test(written)) return written.length < 16 ? Number(written) : undefined;
  if (INDICATOR.test(written) || OTHER_NUMBER.test(written) || /:(?: |$)| #/.test(written)) return undefined;
  return written;
}

/** A JSON string means the same in YAML. */
function doubleQuoted(written: string): string | undefined {
  if (/^"[^"\\]*"$/.test(written)) return written.slice(1, -1);
  try {
    return JSON.parse(written);
  } catch {
    return undefined;
  }
}
