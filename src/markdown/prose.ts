import { clip, oneLine, plainText } from '../text/plain.ts';
import { splitSentences } from '../text/sentences.ts';
import { PLUGIN_FENCE } from './plugin-fences.ts';
import { splice, within } from './splice.ts';
import type { Block, Scan } from './types.ts';

/** A block's own words: without its list marker, code, formulas, links, URLs, tags and footnote markers. */
export function proseOf(text: string, { literals, links, markers }: Scan, block: Block): string {
  const spans = [...within(literals, block), ...within(links, block), ...within(markers, block)].sort(
    (a, b) => a.start - b.start,
  );
  let reached = block.textStart;
  const cuts = spans.flatMap(({ start, end }) => {
    if (start < reached) return [];
    reached = end;
    return [{ start: start - block.textStart, end: end - block.textStart, text: '\uFFFC' }];
  });
  return splice(text.slice(block.textStart, block.end), cuts)
    .replace(/\b[a-z][a-z+.-]{1,20}:\/\/\S+|(?<!\S)[#^][\p{L}\d_/-]+/giu, '\uFFFC')
    .replace(/^[ \t>]{1,40}\d{1,3}[.)] /gm, '');
}

/** A block as written, for telling whether it changed. List markers, indentation and table padding do not count. */
export function blockText(text: string, block: Block): string {
  const content = text.slice(block.textStart, block.end).normalize('NFC').replaceAll('\r', '');
  if (isLiteral(block)) return content.trim();
  const flat = content.replace(/\s+/g, ' ').trim();
  return block.kind.startsWith('table') ? flat.replace(/ ?\| ?/g, '|') : flat;
}

/** The blocks of one text that another lacks. A block that occurs twice is matched twice. */
export function blocksNotIn(text: string, blocks: Block[], otherText: string, others: Block[]): Block[] {
  const spare = new Map<string, number>();
  for (const other of others) {
    const key = blockText(otherText, other);
    spare.set(key, (spare.get(key) ?? 0) + 1);
  }
  return blocks.filter((block) => {
    const key = blockText(text, block);
    const count = spare.get(key) ?? 0;
    spare.set(key, count - 1);
    return count <= 0 && block.kind !== 'footnote';
  });
}

const SHORTEST = 20;
const LONGEST = 120;

/** What stands in for a description: the start of a note's first paragraph. */
export function firstSentence(text: string, { blocks }: Scan): string {
  const first = blocks.find((block) => block.kind === 'paragraph' && !isMachinery(text, block));
  if (!first) return '';
  const opening = text.slice(first.textStart, Math.min(first.end, first.textStart + 600));
  const words = oneLine(plainText(opening.replace(/!\[\[.*?\]\]|%%.*?(%%|$)|<!--.*?(-->|$)/gs, '')));
  // A few words, such as "Yes.", say too little by themselves.
  const sentence = splitSentences(words).reduce(
    (said, next) => (said.trimEnd().length > SHORTEST ? said : said + next),
    '',
  );
  return clip(sentence.trimEnd(), LONGEST);
}

const FIELD_LINE =
  /^[\s>*_-]*(?:[\p{L}\d _-]{1,30}::(?!:)|(?:tags?|aliases|created|updated|modified|date|status|type|source|url|authors?|up|parent|category|id)[*_]*:)/iu;
const ORNAMENT =
  /\[?!\[[^\]]*\](?:\([^)]*\)|\[[^\]]*\])(?:\](?:\([^)]*\)|\[[^\]]*\]))?|!\[\[.*?\]\]|<[^<>]*>|`\$?=[^`]*`|(?<!\S)#[\p{L}\d_/-]+|[\s|·]/gu;

/** Lines of metadata, a block for a plugin to run, or nothing but badges, images and tags. */
export function isMachinery(text: string, { kind, info = '', start, end }: Block): boolean {
  if (kind === 'code') return PLUGIN_FENCE.test(info.trim().split(/\s/)[0] ?? '') || /^mermaid|-json/.test(info);
  if (end - start > 3000 || !/[:!<#=]/.test(text.slice(start, Math.min(end, start + 40)))) return false;
  const markdown = text.slice(start, end);
  const isField = (line: string): boolean => FIELD_LINE.test(line) && !/\w \w+ \w+.*[.!?](?:\[\^\w+\])*$/.test(line);
  return (
    markdown.split('\n').every((line) => isField(line) || line.replace(ORNAMENT, '') === '') ||
    markdown.replace(ORNAMENT, '') === ''
  );
}

/** Code and maths stand as they are written, and can hold no marker. */
export function isLiteral({ kind }: Pick<Block, 'kind'>): boolean {
  return kind === 'code' || kind === 'math';
}

/** The block that introduces the code or maths at `index`, and whose marker stands for it. */
export function introductionOf(blocks: Block[], index: number): Block | undefined {
  return blocks.slice(0, index).findLast((other) => !isLiteral(other));
}

export function endsInColon(markdown: string): boolean {
  return /[:：][*_]*$/.test(markdown);
}
