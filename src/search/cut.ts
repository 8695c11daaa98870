import type { Label } from '../catalog/note.ts';
import { isLiteral, isMachinery } from '../markdown/prose.ts';
import type { Block, BlockKind, Scan } from '../markdown/types.ts';
import { oneLine, plainText } from '../text/plain.ts';
import { chunksOf } from '../text/sentences.ts';
import { contentTerms } from '../text/terms.ts';
import type { Passage, TextBlock } from './entry.ts';

/** A passage ends at the first heading past the lesser length, and in any case at the greater. In characters. */
const SHORT_PASSAGE = 1200;
const LONG_PASSAGE = 3200;
const MOST_LINKS = 100;
const CONTINUING = new Set<BlockKind>(['item', 'table-row', 'code', 'math']);
const POINTING_HEADING = /^(?:related(?: \w+)?|see also|sources|references)$/i;
const NOT_TEXT = new Set<BlockKind>(['footnote', 'definition', 'comment', 'rule']);

/** What a file says of itself outside its body. */
interface About {
  description: string;
  tags: string[];
  label: Label | undefined;
}

/** The heading that a note opens with, if it serves as the note's title. */
export function openingHeading({ blocks, headings: [first] }: Scan): string {
  const opening = blocks.find((block) => !NOT_TEXT.has(block.kind));
  return opening && first?.depth === 1 && first.start < opening.end ? readable(first.text) : '';
}

/** A note's body as passages: at least one, so that an empty note is found by its name. */
export function cutPassages(text: string, scanned: Scan, { description, tags, label }: About): Passage[] {
  let passage: Passage = { label, blocks: [], terms: contentTerms(tags.join(' ')) };
  const passages = [passage];
  let length = 0;
  let heading = '';

  const add = (block: TextBlock, superseded: boolean): void => {
    const blockLabel = superseded ? 'superseded' : label;
    const opensSection = block.heading !== heading;
    const full = length + block.text.length > LONG_PASSAGE || (opensSection && length > SHORT_PASSAGE);
    if (blockLabel !== passage.label || (full && length > 0)) {
      passage = { label: blockLabel, blocks: [], terms: [] };
      passages.push(passage);
      length = 0;
    }
    const headed = (opensSection || length === 0) && block.text !== block.heading;
    passage.terms.push(...contentTerms(headed ? `${block.heading}\n${block.text}` : block.text));
    passage.blocks.push(block);
    length += block.text.length;
    heading = block.heading;
  };

  if (description) add({ heading: '', text: description.slice(0, SHORT_PASSAGE), aside: true }, false);
  for (const { superseded, ...block } of textBlocks(text, scanned)) {
    if (block.text.length <= LONG_PASSAGE) add(block, superseded);
    else for (const piece of chunksOf(block.text, SHORT_PASSAGE)) add({ ...block, text: piece }, superseded);
  }
  return passages;
}

function* textBlocks(text: string, scanned: Scan): Generator<TextBlock & { superseded: boolean }> {
  const { blocks, headings, links } = scanned;
  const titled = openingHeading(scanned) !== '';
  let heading = '';
  let leadIn: string | undefined;
  let supersededDepth = 0;
  let nextHeading = 0;
  let nextLink = 0;
  for (const [index, block] of blocks.entries()) {
    const targets = new Set<string>();
    for (let link = links[nextLink]; link && link.start < block.end; link = links[++nextLink]) {
      if (link.target && link.start >= block.start && targets.size < MOST_LINKS) targets.add(link.target);
    }
    if (NOT_TEXT.has(block.kind)) continue;

    const opened = headings[nextHeading];
    if (opened && opened.start < block.end) {
      if (nextHeading++ === 0 && titled) continue;
      leadIn = undefined;
      heading = readable(opened.text).slice(0, 200);
      if (opened.depth <= supersededDepth) supersededDepth = 0;
      if (!supersededDepth && heading.toLowerCase() === 'superseded') supersededDepth = opened.depth;
      const bare = (blocks[index + 1]?.kind ?? 'heading') === 'heading';
      if (bare && heading) yield { heading, text: heading, aside: true, superseded: supersededDepth > 0 };
      continue;
    }

    const words = blockText(text, block);
    if (!words) continue;
    if (!CONTINUING.has(block.kind)) leadIn = undefined;
    const introduces =
      block.kind === 'table-header' ||
      (block.kind === 'paragraph' &&
        /^[^.。]{1,150}[:：]$/.test(words) &&
        CONTINUING.has(blocks[index + 1]?.kind ?? 'rule'));
    yield {
      heading,
      text: words,
      links: targets.size > 0 ? [...targets] : undefined,
      leadIn,
      aside: introduces || isPointer(text, block, heading) || isMachinery(text, block) || undefined,
      box: block.kind === 'item' ? /^\[(.)\] /.exec(text.slice(block.textStart, block.textStart + 4))?.[1] : undefined,
      continues: CONTINUING.has(block.kind) || undefined,
      superseded: supersededDepth > 0,
    };
    if (introduces) leadIn = words.slice(0, 200);
  }
}

/** Links and little else, or an entry in a list of related pages. */
function isPointer(text: string, { kind, textStart, end }: Block, heading: string): boolean {
  if (end - textStart > 400 || (kind !== 'item' && kind !== 'paragraph')) return false;
  const markdown = text.slice(textStart, end);
  const unlinked = markdown.replace(/\[\[.*?\]\]|\[[^[\]]*\]\(.*?\)/g, '');
  if (unlinked === markdown) return false;
  return POINTING_HEADING.test(heading) || /^(?:see(?: also)?|related)?[\s!-/:;·|–—]*$/i.test(unlinked);
}

function blockText(text: string, { kind, textStart, end }: Block): string {
  const markdown = text.slice(textStart, end);
  if (isLiteral({ kind })) return oneLine(plainText(markdown));
  const words = readable(kind === 'item' ? markdown.replace(/^\[.\] /, '') : markdown);
  return kind.startsWith('table') ? words.replace(/^\| ?| ?\|$/g, '') : words;
}

/** Without markup, comments and block ids. */
function readable(markdown: string): string {
  const shown = markdown.replace(/%%.{0,2000}?%%|<!--.{0,2000}?-->| \^[a-zA-Z\d-]{1,40}$/gs, '');
  return oneLine(/[\\`*_~=[\]<>&#\n]/.test(shown) ? plainText(shown) : shown);
}
