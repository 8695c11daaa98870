import type { Block } from '../types.ts';
import { scanInline } from './inline.ts';
import { linkDefinition } from './links.ts';
import { addBlock, indentOf, isBlankLine, type Line, type Paragraph, type Scanner } from './state.ts';
import {
  atxHeading,
  cellsOf,
  closesFence,
  htmlKind,
  isRule,
  isTableRule,
  openingFence,
  underlineDepth,
} from './syntax.ts';

const TASK_BOX = /^\[([^\]])\](?:[ \t]|$)/u;

/** If the line starts a block that is not running text, returns what opens it once the blocks before are closed. */
export function leafOpener(scanner: Scanner, line: Line, lazy: boolean): (() => void) | undefined {
  const inParagraph = scanner.leaf?.kind === 'paragraph';
  if (indentOf(line) > 3) return inParagraph ? undefined : () => openIndented(scanner, line);
  const rest = scanner.text.slice(line.at, line.end);
  switch (rest[0]) {
    case '#':
      return headingOpener(scanner, line, rest);
    case '`':
    case '~':
      return fenceOpener(scanner, line, rest);
    case '$':
      return mathOpener(scanner, line, rest);
    case '<':
      return htmlOpener(scanner, line, rest);
    case '-':
    case '*':
    case '_':
      if (!isRule(rest) || (inParagraph && !lazy && underlineDepth(rest))) return undefined;
      return () => addBlock(scanner, 'rule', line);
    default:
      return undefined;
  }
}

function openIndented(scanner: Scanner, line: Line): void {
  scanner.leaf = { kind: 'indented', block: addBlock(scanner, 'code', line) };
}

function headingOpener(scanner: Scanner, line: Line, rest: string): (() => void) | undefined {
  const heading = atxHeading(rest);
  if (!heading) return undefined;
  return () => {
    addBlock(scanner, 'heading', line);
    if (scanner.containers.length === 0) scanner.found.headings.push({ start: line.start, end: line.end, ...heading });
    scanInline(scanner, line.at + heading.depth, line.end);
  };
}

function fenceOpener(scanner: Scanner, line: Line, rest: string): (() => void) | undefined {
  const fence = openingFence(rest);
  if (!fence) return undefined;
  return () => {
    const block = addBlock(scanner, 'code', line);
    block.info = rest.slice(fence.length).trim();
    scanner.leaf = { kind: 'fence', block, fence };
  };
}

function mathOpener(scanner: Scanner, line: Line, rest: string): (() => void) | undefined {
  if (!rest.startsWith('$$') || closesPair(scanner, line, '$$')) return undefined;
  const closeAt = scanner.text.indexOf('$$', line.at + 2);
  if (closeAt === -1 || rest.slice(closeAt + 2 - line.at).trim() !== '') return undefined;
  return () => {
    scanner.leaf = { kind: 'math', block: addBlock(scanner, 'math', line), closeAt };
    continueLiteral(scanner, line);
  };
}

function htmlOpener(scanner: Scanner, line: Line, rest: string): (() => void) | undefined {
  const kind = htmlKind(rest, scanner.leaf?.kind === 'paragraph');
  if (!kind) return undefined;
  return () => {
    const block = addBlock(scanner, 'html', line);
    scanner.leaf = { kind: 'html', block, closing: kind.closing, opaque: kind.opaque ?? false };
    continueLiteral(scanner, line);
  };
}

/** Whether the `$$` or `%%` that starts this line ends one that began in the middle of the open paragraph. */
export function closesPair(scanner: Scanner, line: Line, delimiter: string): boolean {
  const { leaf, text } = scanner;
  if (leaf?.kind !== 'paragraph') return false;
  const unpaired = text.slice(leaf.pairedTo, line.at).split(delimiter).length % 2 === 0;
  leaf.pairedTo = unpaired ? line.at + delimiter.length : line.at;
  return unpaired;
}

/** Gives the line to the open code, math or HTML block, if there is one and it takes it. */
export function continueLiteral(scanner: Scanner, line: Line): boolean {
  const { leaf } = scanner;
  if (!leaf || leaf.kind === 'paragraph' || leaf.kind === 'table') return false;
  if (isBlankLine(line)) return leaf.kind !== 'html' || leaf.closing !== undefined;
  if (leaf.kind === 'indented' && indentOf(line) < 4) return false;
  leaf.block.end = line.end;
  const rest = scanner.text.slice(line.at, line.end);
  const closed =
    (leaf.kind === 'fence' && indentOf(line) < 4 && closesFence(rest, leaf.fence)) ||
    (leaf.kind === 'math' && leaf.closeAt < line.end) ||
    (leaf.kind === 'html' && leaf.closing?.test(rest));
  if (closed) closeLeaf(scanner);
  return true;
}

/** Gives the line to the open paragraph, if any. A lazy line lacks the markers of the paragraph's containers. */
export function continueParagraph(scanner: Scanner, line: Line, lazy: boolean): boolean {
  const { leaf, text } = scanner;
  if (leaf?.kind !== 'paragraph') return false;
  if (!lazy && indentOf(line) < 4) {
    const rest = text.slice(line.at, line.end);
    const depth = underlineDepth(rest);
    if (depth) return underline(scanner, leaf.block, line, depth);
    if (indentOf(leaf.last) < 4 && isTableRule(rest, text.slice(leaf.last.at, leaf.last.end))) {
      return openTable(scanner, leaf);
    }
  }
  leaf.endBeforeLast = leaf.block.end;
  leaf.block.end = line.end;
  leaf.last = line;
  return true;
}

function underline(scanner: Scanner, block: Block, line: Line, depth: number): true {
  const text = scanner.text.slice(block.textStart, block.end).trim();
  closeLeaf(scanner);
  block.kind = 'heading';
  block.end = line.end;
  if (scanner.containers.length === 0) scanner.found.headings.push({ start: block.start, end: line.end, depth, text });
  return true;
}

function openTable(scanner: Scanner, paragraph: Paragraph): true {
  if (paragraph.endBeforeLast === undefined) {
    paragraph.block.kind = 'table-header';
  } else {
    paragraph.block.end = paragraph.endBeforeLast;
    closeLeaf(scanner);
    addBlock(scanner, 'table-header', paragraph.last);
  }
  scanRow(scanner, paragraph.last);
  return true;
}

function scanRow(scanner: Scanner, line: Line): void {
  scanner.leaf = { kind: 'table' };
  // A link whose pipe was left unescaped is still meant as one, and must be mended when its file moves.
  for (const cell of cellsOf(scanner.text.slice(line.at, line.end), true)) {
    scanInline(scanner, line.at + cell.start, line.at + cell.end, true);
  }
}

/** Starts a table row, a link definition or a paragraph. */
export function openText(scanner: Scanner, line: Line, inTable: boolean): void {
  const { text, found, containers } = scanner;
  if (inTable) {
    addBlock(scanner, 'table-row', line);
    scanRow(scanner, line);
    return;
  }
  const rest = text.slice(line.at, line.end);
  const definition = rest[0] === '[' ? linkDefinition(rest, line.at) : undefined;
  if (definition) {
    addBlock(scanner, 'definition', line);
    if (definition.link) found.links.push(definition.link);
    return;
  }
  const parent = containers.at(-1);
  const startsItem = parent?.kind === 'item' && parent.empty;
  const block = (startsItem && parent.bare) || addBlock(scanner, startsItem ? 'item' : 'paragraph', line);
  block.textStart = line.at;
  block.end = line.end;
  scanner.leaf = { kind: 'paragraph', block, last: line, endBeforeLast: undefined, pairedTo: line.at };
  const box = startsItem ? TASK_BOX.exec(rest) : null;
  if (box && !containers.some(({ kind }) => kind === 'comment')) {
    const task = rest.slice(box[0].length).trim();
    found.tasks.push({ start: line.start, end: line.end, boxAt: line.at + 1, box: box[1] ?? ' ', text: task });
  }
}

/** Ends the open leaf. Its inline parts are read only now, since code and links may run over several lines. */
export function closeLeaf(scanner: Scanner): void {
  const { leaf } = scanner;
  scanner.leaf = undefined;
  if (!leaf || leaf.kind === 'table') return;
  const { textStart: start, end } = leaf.block;
  if (leaf.kind === 'paragraph') {
    scanInline(scanner, start, end);
  } else if (leaf.kind === 'html') {
    if (!leaf.opaque) closeHtml(scanner, leaf.block);
  } else {
    const literalEnd = leaf.kind === 'math' ? Math.min(leaf.closeAt + 2, end) : end;
    scanner.found.literals.push({ start, end: literalEnd });
    if (literalEnd < end) scanInline(scanner, literalEnd, end);
  }
}

function closeHtml(scanner: Scanner, block: Block): void {
  const html = scanner.text.slice(block.textStart, block.end).trimEnd();
  const closeAt = html.indexOf('-->');
  if (html.startsWith('<!--') && (closeAt === -1 || closeAt + 3 === html.length)) {
    block.kind = 'comment';
    scanner.found.literals.push({ start: block.textStart, end: block.textStart + html.length });
  } else {
    scanInline(scanner, block.textStart, block.end);
  }
}
