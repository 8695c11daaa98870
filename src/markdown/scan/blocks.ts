import { lineEnd, nextLine } from '../../text/lines.ts';
import type { Block, Scan } from '../types.ts';
import { closeLeaf, closesPair, continueLiteral, continueParagraph, leafOpener, openText } from './leaves.ts';
import { addBlock, advance, type Container, indentOf, isBlankLine, type Line, matchAt, type Scanner } from './state.ts';
import { isRule } from './syntax.ts';

/** Markers nested deeper than this are text, which bounds the work for each line. */
const MAX_DEPTH = 64;
const LIST_MARKER = /(?:[-+*]|(\d{1,9})[.)])(?=[ \t\r\n]|$)/y;
const FOOTNOTE_LABEL = /\[\^([^\s[\]]+)\]:/y;
const CALLOUT = /^\[![^\]]+\]/;
const LINE_END = /[ \t]*(?:\r?\n|$)/y;

/** Reads the body line by line, as CommonMark's parsing strategy describes: containers first, then one leaf. */
export function scanBlocks(text: string, found: Scan): void {
  const scanner: Scanner = { text, found, containers: [], outer: undefined, leaf: undefined, commentCloseAt: -1 };
  for (let start = found.bodyStart; start < text.length; ) {
    const line: Line = { start, end: lineEnd(text, start), at: start, column: 0, margin: 0 };
    advance(text, line, 0);
    const visible = !isBlankLine(line);
    scanLine(scanner, line);
    if (visible && scanner.outer) scanner.outer.block.end = line.end;
    if (scanner.commentCloseAt >= start && scanner.commentCloseAt < line.end) closeComment(scanner);
    start = nextLine(text, line.end);
  }
  closeFrom(scanner, 0);
}

function scanLine(scanner: Scanner, line: Line): void {
  const { containers } = scanner;
  let depth = 0;
  for (const container of containers) {
    if (!continues(scanner.text, container, line)) break;
    depth++;
  }
  if (depth === containers.length && continueLiteral(scanner, line)) return;
  const matched = depth;
  while (depth < MAX_DEPTH && openContainer(scanner, line, depth)) depth++;

  if (isBlankLine(line)) {
    closeFrom(scanner, depth);
    const opened = depth > matched ? containers.at(-1) : undefined;
    if (opened?.kind === 'item') opened.bare = addBlock(scanner, 'item', line);
    return;
  }
  const lazy = depth < containers.length;
  const open = leafOpener(scanner, line, lazy);
  if (!open && continueParagraph(scanner, line, lazy)) return;
  const inTable = !lazy && scanner.leaf?.kind === 'table';
  closeFrom(scanner, depth);
  if (open) open();
  else openText(scanner, line, inTable);
  const parent = containers.at(-1);
  if (parent?.kind === 'item') parent.empty = false;
}

function continues(text: string, container: Container, line: Line): boolean {
  if (container.kind === 'comment') return true;
  if (container.kind === 'quote') {
    if (indentOf(line) > 3 || text[line.at] !== '>') return false;
    readQuoteMarker(text, line);
    return true;
  }
  if (isBlankLine(line)) return container.kind === 'footnote' || !container.empty;
  const width = container.kind === 'item' ? container.width : 4;
  if (indentOf(line) < width) return false;
  line.margin += width;
  return true;
}

function readQuoteMarker(text: string, line: Line): void {
  advance(text, line, 1);
  if (indentOf(line) > 0) line.margin++;
}

function openContainer(scanner: Scanner, line: Line, depth: number): boolean {
  if (isBlankLine(line) || indentOf(line) > 3) return false;
  const first = scanner.text.charAt(line.at);
  if (first === '>') return openQuote(scanner, line, depth);
  if (first === '[') return openFootnote(scanner, line, depth);
  if (first === '%') return openComment(scanner, line, depth);
  return first <= '9' && openItem(scanner, line, depth);
}

function openItem(scanner: Scanner, line: Line, depth: number): boolean {
  const { text } = scanner;
  const marker = matchAt(LIST_MARKER, text, line.at);
  if (!marker || isRule(text.slice(line.at, line.end))) return false;
  if (scanner.leaf?.kind === 'paragraph' && depth === scanner.containers.length) {
    // Only an item with text, and numbered 1 if at all, interrupts a paragraph.
    if (Number(marker[1] ?? 1) !== 1 || matchAt(LINE_END, text, line.at + marker[0].length)) return false;
  }
  const margin = line.margin;
  advance(text, line, marker[0].length);
  line.margin += isBlankLine(line) || indentOf(line) > 4 ? 1 : indentOf(line);
  closeFrom(scanner, depth);
  push(scanner, { kind: 'item', width: line.margin - margin, empty: true });
  return true;
}

function openQuote(scanner: Scanner, line: Line, depth: number): boolean {
  closeFrom(scanner, depth);
  const block = addBlock(scanner, 'quote', line);
  readQuoteMarker(scanner.text, line);
  const rest = scanner.text.slice(line.at, line.end);
  if (CALLOUT.test(rest)) {
    block.kind = 'callout';
    block.info = rest.trimEnd();
  }
  push(scanner, { kind: 'quote' }, block);
  return true;
}

function openFootnote(scanner: Scanner, line: Line, depth: number): boolean {
  const { text, outer } = scanner;
  const label = matchAt(FOOTNOTE_LABEL, text, line.at);
  if (!label || (outer && outer.depth < depth) || text.slice(line.start, line.at).trim() !== '') return false;
  closeFrom(scanner, depth);
  const block = addBlock(scanner, 'footnote', line);
  const footnote = { start: line.start, end: line.end, id: label[1] ?? '', text: '' };
  scanner.found.footnotes.push(footnote);
  advance(text, line, label[0].length);
  line.margin = line.column;
  push(scanner, { kind: 'footnote', footnote, textStart: line.at }, block);
  return true;
}

/** A comment is a container because links count in it, and code in it is still code. */
function openComment(scanner: Scanner, line: Line, depth: number): boolean {
  const { text } = scanner;
  if (!text.startsWith('%%', line.at) || line.at <= scanner.commentCloseAt) return false;
  if (closesPair(scanner, line, '%%')) return false;
  const closeAt = text.indexOf('%%', line.at + 2);
  if (closeAt === -1 || !matchAt(LINE_END, text, closeAt + 2)) return false;
  closeFrom(scanner, depth);
  push(scanner, { kind: 'comment' }, addBlock(scanner, 'comment', line));
  scanner.commentCloseAt = closeAt;
  advance(text, line, 2);
  line.margin = line.column;
  return true;
}

function closeComment(scanner: Scanner): void {
  const depth = scanner.containers.findIndex((container) => container.kind === 'comment');
  if (depth !== -1) closeFrom(scanner, depth);
}

function push(scanner: Scanner, container: Container, block?: Block): void {
  const parent = scanner.containers.at(-1);
  if (parent?.kind === 'item') parent.empty = false;
  if (block) scanner.outer ??= { block, depth: scanner.containers.length };
  scanner.containers.push(container);
}

/** Closes the open leaf, and every container from `depth` inwards. */
function closeFrom(scanner: Scanner, depth: number): void {
  closeLeaf(scanner);
  const { containers, outer } = scanner;
  if (outer && outer.depth >= depth) {
    const container = containers[outer.depth];
    if (container?.kind === 'footnote') {
      container.footnote.end = outer.block.end;
      container.footnote.text = scanner.text.slice(container.textStart, outer.block.end).trim();
    }
    scanner.outer = undefined;
  }
  while (containers.length > depth) containers.pop();
}
