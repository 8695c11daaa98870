export type Scalar = string | number | boolean;

/** What YAML does not print, or some readers take for a line break. */
const UNPRINTABLE = /[^ -~\u00a0-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd\u{10000}-\u{10ffff}]/gu;
const DATE = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d(?::\d\d)?)?$/;
/** What a reader of YAML 1.1 or 1.2 may take for a checkbox, a null, a number or a time. */
const NOT_TEXT =
  /^(?:y|n|yes|no|on|off|true|false|null|[\d_][\d_.:,]*(?:e[-+]?\d+)?|e[-+]?\d+|0[box][\da-f_]+|\d{4}-\d\d?-\d\d?(?:[t ] *\d\d?:.*)?)$/i;

/** Writes a value on one line: plain if YAML 1.1 and 1.2 both read it back, else in double quotes. */
export function yamlScalar(value: Scalar, inFlow = false): string {
  if (typeof value === 'number') return yamlNumber(value);
  if (typeof value === 'boolean' || isPlain(value, inFlow)) return String(value);
  return JSON.stringify(value).replace(UNPRINTABLE, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function yamlFlowList(values: Scalar[]): string {
  return `[${values.map((value) => yamlScalar(value, true)).join(', ')}]`;
}

function yamlNumber(value: number): string {
  if (Number.isNaN(value)) return '.nan';
  if (!Number.isFinite(value)) return value > 0 ? '.inf' : '-.inf';
  // YAML 1.1 needs a point before an exponent.
  return Object.is(value, -0) ? '-0.0' : String(value).replace(/^(-?\d+)e/, '$1.0e');
}

function isPlain(text: string, inFlow: boolean): boolean {
  if (inFlow && /[,[\]{}:?]/.test(text)) return false;
  if (isDateLike(text)) return true;
  const startsAsText = /^[\p{L}\p{N}_(/$\u0080-\u{10ffff}]/u.test(text) && text === text.trim();
  return startsAsText && text.search(UNPRINTABLE) === -1 && !/:(?:\s|$)|\s#/.test(text) && !NOT_TEXT.test(text);
}

/** Obsidian writes dates plain. One that is not in the calendar makes some readers fail. */
function isDateLike(text: string): boolean {
  if (!DATE.test(text)) return false;
  const date = new Date(text.includes('T') ? `${text}Z` : text);
  return !Number.isNaN(date.getTime()) && date.toISOString().startsWith(text);
}
