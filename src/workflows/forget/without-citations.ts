import { isConflict, isInference, withoutMarkers } from '../../markdown/citation.ts';
import { isLiteral } from '../../markdown/prose.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { inStyleOf, lineRemovals, sectionsOf } from '../../markdown/sections.ts';
import { type Splice, splice, within, withoutSpans } from '../../markdown/splice.ts';
import type { Block, Scan } from '../../markdown/types.ts';
import type { Span } from '../../text/lines.ts';
import { sentencesOf } from '../../text/sentences.ts';

const MARKER_RUN = /((?:\[\^[^\]\s]+\])+)/;

/**
 * A page without these footnotes, and without what rested on them alone. A block that a person wrote keeps its words,
 * and loses only the markers.
 */
export function withoutCitations(text: string, gone: Set<string>, persons: Set<Block>, scanned: Scan): string {
  const idsIn = (block: Block): string[] => within(scanned.markers, block).map(({ id }) => id);
  const isDoomed = (block: Block): boolean =>
    !persons.has(block) && idsIn(block).length > 0 && idsIn(block).every((id) => gone.has(id));
  const removed = new Set(scanned.blocks.filter((block) => (block.kind === 'footnote' ? false : isDoomed(block))));
  for (const section of sectionsOf(scanned)) {
    const blocks = [...section.blocks];
    for (const block of leftHanging(text, blocks, removed, idsIn)) if (!persons.has(block)) removed.add(block);
    const heading = scanned.blocks.find(({ start }) => start === section.heading?.start);
    if (heading && !persons.has(heading) && blocks.length > 0 && blocks.every((block) => removed.has(block)))
      removed.add(heading);
  }

  const footnotes = new Set(scanned.footnotes.filter(({ id }) => gone.has(id)).map(({ start }) => start));
  const lines: Span[] = [];
  const edits: Splice[] = [];
  for (const [index, block] of scanned.blocks.entries()) {
    const written = text.slice(block.textStart, block.end);
    // A line typed under a footnote is a person's.
    const typed = footnotes.has(block.start) ? text.slice(block.start, block.end).replace(/^.*/, '') : undefined;
    if (typed) edits.push({ ...block, text: typed });
    else if (typed === '' || removed.has(block)) {
      // The row of dashes under a table's header belongs to no block.
      const below = block.kind === 'table-header' ? text.slice(block.end, scanned.blocks[index + 1]?.start) : '';
      lines.push({ start: block.start, end: block.end + (/^\r?\n.*/.exec(below)?.[0].length ?? 0) });
    } else if (idsIn(block).some((id) => gone.has(id))) {
      const kept = persons.has(block) ? unmarked(written, gone) : pruned(block, written, gone);
      edits.push({ start: block.textStart, end: block.end, text: kept });
    }
  }
  return splice(text, [...edits, ...lineRemovals(text, lines)]);
}

/** The uncited blocks that only served removed ones: lead-ins, table headers, subheadings, code, inferences. */
function leftHanging(text: string, blocks: Block[], removed: Set<Block>, idsIn: (block: Block) => string[]): Block[] {
  const gone = new Set(removed);
  const cited = blocks.filter((block) => idsIn(block).length > 0);
  const lostAll = cited.length > 0 && cited.every((block) => removed.has(block));
  for (const [index, block] of blocks.entries()) {
    const previous = blocks[index - 1];
    if ((isLiteral(block) && previous && gone.has(previous)) || (isInference(block) && lostAll)) gone.add(block);
  }
  for (const [index, block] of [...blocks.entries()].reverse()) {
    const leadsIn =
      block.kind === 'paragraph' &&
      idsIn(block).length === 0 &&
      text.slice(block.start, block.end).trimEnd().endsWith(':');
    if (!leadsIn && block.kind !== 'heading' && block.kind !== 'table-header') continue;
    const rest = blocks.slice(index + 1);
    const family = (other: Block): boolean =>
      block.kind === 'heading'
        ? other.kind !== 'heading'
        : block.kind === 'table-header'
          ? other.kind === 'table-row'
          : other.kind.slice(0, 5) === rest[0]?.kind.slice(0, 5);
    const end = rest.findIndex((other) => !family(other));
    const served = rest.slice(0, end === -1 ? undefined : end);
    if (served.length > 0 && served.every((other) => gone.has(other))) gone.add(block);
  }
  return [...gone].filter((block) => !removed.has(block));
}

function unmarked(text: string, gone: Set<string>): string {
  return withoutSpans(
    text,
    scan(text, { frontmatter: false }).markers.filter(({ id }) => gone.has(id)),
  );
}

/** A block that other sources support in part, without the parts that they do not. */
function pruned(block: Block, text: string, gone: Set<string>): string {
  if (block.kind === 'table-row')
    return text.replace(/(?:\\\||[^|])+/g, (cell) =>
      cell.includes('[^') ? ` ${prunedSentence(cell.trim(), gone).join('')} ` : cell,
    );
  if (block.kind === 'callout' || block.kind === 'quote') return prunedCallout(block, text, gone);
  const sentences = sentencesOf(text);
  const isCited = (piece: string): boolean => withoutMarkers(piece) !== piece;
  const kept = sentences.flatMap((sentence, index) => {
    if (isCited(sentence)) return prunedSentence(sentence, gone);
    // A sentence with no marker leans on the next that has one, or else on the last, unless it only points elsewhere.
    const next = sentences.slice(index).find(isCited);
    const support = next ?? sentences.findLast(isCited) ?? '';
    return isCited(unmarked(support, gone)) || (!next && sentence.includes('[[')) ? [sentence] : [];
  });
  return kept.join(' ');
}

function prunedCallout(block: Block, text: string, gone: Set<string>): string {
  const lines = text
    .replaceAll('\r', '')
    .replace(/^[ \t]*> ?/gm, '')
    .split('\n');
  const title = block.kind === 'callout' ? lines.splice(0, 1) : [];
  const inner = lines.join('\n');
  const rest = withoutCitations(inner, gone, new Set(), scan(inner, { frontmatter: false })).trim();
  // With one side gone, there is no dispute left.
  const sides = new Set(scan(rest, { frontmatter: false }).markers.map(({ id }) => id));
  if (isConflict(block) && sides.size < 2) return inStyleOf(text, rest);
  return inStyleOf(text, [...title.map((line) => unmarked(line, gone)), rest].join('\n').replace(/^/gm, '> '));
}

/** Each run of markers supports the clause before it. */
function prunedSentence(sentence: string, gone: Set<string>): string[] {
  const pieces = sentence.split(MARKER_RUN);
  const clauses = pieces.flatMap((words, at) =>
    at % 2 === 0 && pieces[at + 1] ? [{ words, markers: unmarked(`x${pieces[at + 1]}`, gone).slice(1) }] : [],
  );
  const kept = clauses.filter(({ markers }) => markers);
  const [first, last] = [kept[0], kept.at(-1)];
  if (!first || !last) return [];
  const tail = pieces.at(-1) ?? '';
  if (first !== clauses[0])
    first.words = first.words
      .replace(/^[\s,;:]*((and|but|while|whereas|or|so) )?/, '')
      .replace(/^\p{Ll}/u, (letter) => letter.toUpperCase());
  if (last !== clauses.at(-1) && !tail.trim())
    last.words = last.words.replace(/[\s,;:]*$/, '').replace(/[^.!?。]$/, '$&.');
  return [kept.map(({ words, markers }) => words + markers).join('') + tail];
}
