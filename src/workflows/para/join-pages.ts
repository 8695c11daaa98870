import { isDeepStrictEqual } from 'node:util';
import { stringify } from 'yaml';
import { joinChangelogs } from '../../change/page-properties.ts';
import { addFootnotes, lastFootnoteNumber, withFootnoteIds } from '../../markdown/citation.ts';
import { readProperties, textOf, textsOf } from '../../markdown/frontmatter.ts';
import { inert } from '../../markdown/plain.ts';
import { blocksNotIn } from '../../markdown/prose.ts';
import { scan } from '../../markdown/scan.ts';
import {
  addSection,
  appendToSection,
  headingKey,
  inStyleOf,
  sectionsNamed,
  sectionsOf,
} from '../../markdown/sections.ts';
import { addToList, setProperties } from '../../markdown/set-properties.ts';
import { splice } from '../../markdown/splice.ts';
import { linkKey } from '../../vault/names.ts';
import { isBlank, RELATIONS } from '../../vault/property-rules.ts';

const LISTS = new Set<string>(['tags', 'aliases', 'sources', ...RELATIONS]);
/** Code writes these afresh on the joined page. */
const RECOMPUTED = new Set(['para', 'updated', 'evidence', 'confidence']);

const PLACE = 'wiki-merge-place';

export interface Joining {
  into: string;
  /** With its links already right for the other page's place. */
  from: string;
  intoName: string;
  fromName: string;
}

/** One page with all that two held. Only what both say in the very same words is not repeated. */
export function joinPages({ into, from, intoName, fromName }: Joining): string {
  const renumbered = renumber(from, into);
  const { text, leftOver } = joinProperties(into, from, [fromName], intoName);
  let joined = joinSections(text, renumbered.text, fromName);
  if (leftOver)
    joined = addSection(
      joined,
      `Merged from ${inert(fromName) || 'another list'}`,
      `Its properties that differed from this page's:\n\n\`\`\`\`yaml\n${leftOver}\n\`\`\`\``,
    );
  return addFootnotes(joined, scan(joined), renumbered.footnotes);
}

/** The page's footnotes under the other's next free numbers. One that both have is shared. */
function renumber(from: string, into: string): { text: string; footnotes: string[] } {
  const [own, other] = [scan(from), scan(into)];
  const known = new Map(other.footnotes.map(({ id, text }) => [text, id]));
  const ids = new Map<string, string>();
  let last = lastFootnoteNumber(other);
  for (const { id } of [...own.markers, ...own.footnotes]) {
    const shared = known.get(own.footnotes.find((footnote) => footnote.id === id)?.text ?? '\0');
    if (!ids.has(id)) ids.set(id, shared ?? String(++last));
  }
  const marked = withFootnoteIds(from, ids);
  const { footnotes } = scan(marked);
  const isNew = (at: number): boolean => !known.has(own.footnotes[at]?.text ?? '');
  return {
    text: splice(
      marked,
      footnotes.map(({ start, end }) => ({ start, end, text: '' })),
    ),
    footnotes: footnotes.filter((_, at) => isNew(at)).map(({ start, end }) => marked.slice(start, end)),
  };
}

function joinSections(into: string, from: string, fromName: string): string {
  const scanned = scan(from);
  const sections = sectionsOf(scanned);
  const opening = from.slice(scanned.bodyStart, sections[0]?.start).trim();
  // A title that only repeats the page's name lives on as an alias.
  const title =
    headingKey(opening) === headingKey(fromName)
      ? ''
      : opening.replace(/^# /m, '### ').replace(/^(.+)\r?\n=+$/m, '### $1');
  return sections.reduce((text, section) => {
    const [twin] = sectionsNamed(sectionsOf(scan(text)), section.name);
    const news = twin ? new Set(blocksNotIn(from, section.blocks, text, twin.blocks)) : new Set(section.blocks);
    // A line of a list or a table may need its neighbours, so only whole paragraphs, or everything, is left out.
    const repeats = section.blocks.filter(
      (block) => !news.has(block) && (news.size === 0 || block.kind === 'paragraph'),
    );
    const own = splice(
      from.slice(section.start, section.end),
      repeats.map(({ start, end }) => ({
        start: start - section.start,
        end: Math.min(section.end, end + (/^(\r?\n)*/.exec(from.slice(end))?.[0].length ?? 0)) - section.start,
        text: '',
      })),
    );
    const content = [section.heading ? '' : title, news.size > 0 ? own.replace(/^\s*\n/, '').trimEnd() : '']
      .filter(Boolean)
      .join('\n\n');
    if (!twin) return addSection(text, section.name, content).replace(/\n{3,}$/, '\n');
    return content ? appendToSection(text, twin, content) : text;
  }, into);
}

function joinProperties(
  into: string,
  from: string,
  names: string[],
  intoName: string,
): { text: string; leftOver: string } {
  const [ours, theirs] = [readProperties(into).properties, readProperties(from).properties];
  const leftOver: string[] = [];
  const aliases = [...names];
  let text = into;
  for (const [key, value] of Object.entries(theirs)) {
    const own = ours[key];
    const isWords = [value, own ?? ''].flat().every((item) => typeof item === 'string' || item === null);
    if (isBlank(value) || RECOMPUTED.has(key) || isDeepStrictEqual(own, value)) continue;
    if (key === 'title' || (key === 'id' && !isBlank(own))) aliases.push(textOf(value));
    else if (key === 'maintained') leftOver.push(entryOf(from, key, value));
    else if (isBlank(own) && !LISTS.has(key)) text = withEntry(text, key, entryOf(from, key, value));
    else if (!isWords) leftOver.push(entryOf(from, key, value));
    else if (key === 'created')
      text = setProperties(text, { created: [textOf(own), textOf(value)].filter(Boolean).sort()[0] });
    else if (key === 'changelog')
      text = setProperties(text, { changelog: joinChangelogs(textsOf(own), textsOf(value)) });
    else if (LISTS.has(key) || (Array.isArray(own) && Array.isArray(value)))
      text = addToList(text, key, textsOf(value));
    else leftOver.push(entryOf(from, key, value));
  }
  const known = new Set([intoName, ...textsOf(readProperties(text).properties.aliases)].map(linkKey));
  const added = aliases.filter((alias) => alias && !known.has(linkKey(alias)) && known.add(linkKey(alias)));
  const comments = from.slice(0, scan(from).bodyStart).match(/^#.*|^[^"'\r\n]*\s#\s.*/gm) ?? [];
  return {
    text: added.length > 0 ? addToList(text, 'aliases', added) : text,
    leftOver: [...comments.map((line) => line.replace(/^(?!#)/, '# ')), ...leftOver].join('\n'),
  };
}

/** A property's own lines, since reading and writing it again would turn `01234` into `1234`. */
function entryOf(page: string, key: string, value: unknown): string {
  const lines = page
    .slice(0, scan(page).bodyStart)
    .replaceAll('\r', '')
    .split(/\n(?![ \t]|- |\n)/);
  const isIt = (entry: string): boolean =>
    isDeepStrictEqual(readProperties(`---\n${entry}\n---\n`).properties, { [key]: value });
  return (lines.find(isIt) ?? stringify({ [key]: value }, { lineWidth: 0 })).trimEnd();
}

function withEntry(page: string, key: string, entry: string): string {
  const marked = setProperties(setProperties(page, { [key]: undefined }), { [PLACE]: true });
  return marked.replace(`${PLACE}: true`, () => inStyleOf(page, entry));
}
