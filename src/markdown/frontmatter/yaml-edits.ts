// Edits to one key of a valid YAML map. Each finds its place from the parser's ranges and keeps every other byte.
import {
  CST,
  isCollection,
  isMap,
  isPair,
  isScalar,
  isSeq,
  Lexer,
  type Pair,
  type ParsedNode,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { lineEnd, lineStart, nextLine } from '../../text/lines.ts';
import { parseYaml } from './yaml.ts';
import { type Scalar, yamlFlowList, yamlScalar } from './yaml-text.ts';

type Entry = Pair<ParsedNode, ParsedNode | null>;

/** A key in the YAML of a note, which need not have it yet. */
export interface Slot {
  yaml: string;
  eol: string;
  key: string;
  map: YAMLMap.Parsed | undefined;
  entry: Entry | undefined;
}

const FLOW_KEYS = ['tags', 'aliases'];

export function findSlot(yaml: string, key: string, eol: string): Slot {
  const { contents } = parseYaml(yaml);
  const map = isMap(contents) ? contents : undefined;
  const entry = map?.items.findLast((item) => isScalar(item.key) && String(item.key.value ?? '') === key);
  return { yaml, eol, key, map, entry };
}

export function removeKey({ yaml, map, entry }: Slot): string {
  if (!map || !entry) return yaml;
  const start = entry.key.range[0];
  const end = entryEnd(yaml, entry);
  if (!map.flow) return replace(yaml, lineStart(yaml, start), nextLine(yaml, end), '');
  return replace(yaml, start, end + (/^\s*, */.exec(yaml.slice(end))?.[0].length ?? 0), '');
}

/** With `keepFirst`, the list's first item is the key's present value, and keeps its spelling where a list allows. */
export function writeKey(slot: Slot, value: Scalar | Scalar[], keepFirst = false): string {
  const { yaml, eol, key, map, entry } = slot;
  if (map?.flow) return writeFlowKey(slot, map, value);
  const indent = /^ */.exec(yaml.slice(lineStart(yaml, map?.range[0] ?? 0)))?.[0] ?? '';
  const old = listOf(entry);
  const flow = old?.items.length ? old.flow : FLOW_KEYS.includes(key);
  const asBlock = Array.isArray(value) && value.length > 0 && !flow;
  const dash = old && !old.flow ? dashOf(yaml, old) : `${indent}  - `;
  const written = [value].flat().map((item) => yamlScalar(item, Array.isArray(value) && !asBlock));
  const spelling = keepFirst ? spellingOf(slot, !asBlock) : undefined;
  if (spelling) written[0] = spelling;
  const inline = asBlock ? '' : ` ${Array.isArray(value) ? `[${written.join(', ')}]` : written[0]}`;
  const items = asBlock ? written.map((item) => eol + dash + item).join('') : '';
  if (!entry) return `${yaml}${map ? indent : ''}${yamlScalar(key)}:${inline}${items}${eol}`;
  const start = colonEnd(entry);
  const end = lineEnd(yaml, entryEnd(yaml, entry));
  return replace(yaml, start, end, inline + commentsIn(slot, entry, end, `${indent}  `) + items);
}

/** Adds items to the key's list, or returns `undefined` if its value is not written as one. */
export function appendItems({ yaml, eol, entry }: Slot, values: string[]): string | undefined {
  const list = listOf(entry);
  if (!list) return undefined;
  const last = list.items.at(-1);
  if (!list.flow) {
    const end = lineEnd(yaml, nodeEnd(yaml, list));
    return replace(yaml, end, end, values.map((value) => eol + dashOf(yaml, list) + yamlScalar(value)).join(''));
  }
  const items = yamlFlowList(values).slice(1, -1);
  if (!last) return replace(yaml, list.range[0] + 1, list.range[0] + 1, items);
  const end = nodeEnd(yaml, last);
  return replace(yaml, end, end, `, ${items}`);
}

function writeFlowKey({ yaml, key, entry }: Slot, map: YAMLMap.Parsed, value: Scalar | Scalar[]): string {
  const written = Array.isArray(value) ? yamlFlowList(value) : yamlScalar(value, true);
  if (entry) return replace(yaml, entry.key.range[1], entryEnd(yaml, entry), `: ${written}`);
  const last = map.items.at(-1);
  const end = last ? entryEnd(yaml, last) : map.range[0] + 1;
  return replace(yaml, end, end, `${last ? ', ' : ''}${yamlScalar(key, true)}: ${written}`);
}

function replace(yaml: string, start: number, end: number, text: string): string {
  return yaml.slice(0, start) + text + yaml.slice(end);
}

function listOf(entry: Entry | undefined): YAMLSeq.Parsed | undefined {
  const value = entry?.value;
  return isSeq(value) ? value : undefined;
}

function spellingOf({ yaml, entry }: Slot, inFlow: boolean): string | undefined {
  const value = entry?.value;
  if (!isScalar(value) || value.tag) return undefined;
  const written = yaml.slice(value.range[0], value.range[1]);
  return written.includes('\n') || (inFlow && value.type === 'PLAIN' && /[,[\]{}]/.test(written)) ? undefined : written;
}

function dashOf(yaml: string, list: YAMLSeq.Parsed): string {
  return `${' '.repeat(list.range[0] - lineStart(yaml, list.range[0]))}- `;
}

function colonEnd(entry: Entry): number {
  const colon = entry.srcToken?.sep?.find((token) => token.type === 'map-value-ind');
  return colon ? colon.offset + 1 : entry.key.range[1];
}

function entryEnd(yaml: string, entry: Entry): number {
  return Math.max(colonEnd(entry), entry.value ? nodeEnd(yaml, entry.value) : 0);
}

/** The end of a node's last visible character. The parser's ranges take in the comments and blank lines after it. */
function nodeEnd(yaml: string, node: ParsedNode | Entry): number {
  if (isPair(node)) return entryEnd(yaml, node);
  const last = isCollection(node) && !node.flow ? node.items.at(-1) : undefined;
  if (last) return nodeEnd(yaml, last);
  let end = node.range[1];
  while (end > 0 && ' \t\r\n'.includes(yaml.charAt(end - 1))) end--;
  return end;
}

/** The comments in a value that is being replaced: the one on the key's line stays there, the rest go below it. */
function commentsIn({ yaml, eol }: Slot, entry: Entry, end: number, indent: string): string {
  let comments = '';
  let previous = '';
  let onKeyLine = true;
  for (const token of new Lexer().lex(yaml.slice(lineStart(yaml, entry.key.range[0]), end))) {
    if (token[0] === '#' && previous !== CST.SCALAR)
      comments += (onKeyLine ? previous : eol + indent) + token.trimEnd();
    if (token.includes('\n')) onKeyLine = false;
    previous = token;
  }
  return comments;
}
