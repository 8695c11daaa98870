import { linkLabel } from '../markdown/citation.ts';
import { isLiteral } from '../markdown/prose.ts';
import { scan } from '../markdown/scan/scan.ts';
import { headingKey } from '../markdown/sections.ts';
import { type Splice, splice } from '../markdown/splice.ts';
import type { Link, Scan } from '../markdown/types.ts';
import { inert } from '../text/plain.ts';
import { isNote } from '../vault/layout.ts';
import { playerOf } from '../vault/names.ts';
import type { Publication, Published } from './publication.ts';

export interface PlainOptions {
  /** The address of a file of the vault. A link to one that has none becomes its words. */
  urlOf(path: string, embedded: boolean): string | undefined;
  /** Keeps the footnotes of pages apart in one file. */
  footnotePrefix?: string;
}

/** A note's text without Obsidian's syntax, and without a first heading that only repeats its title. */
export function plainMarkdown({ catalog }: Publication, note: Published, options: PlainOptions): string {
  const { text, path, title } = note;
  if (!isNote(path)) return text.trim();
  const scanned = scan(text, { frontmatter: false });
  const { footnotePrefix = '' } = options;
  const [first] = scanned.headings;
  const repeatsTitle = first?.start === scanned.blocks[0]?.start && headingKey(first?.text ?? '') === headingKey(title);
  const ids = [...scanned.markers, ...scanned.footnotes].map(({ start }) => text.indexOf('[^', start) + 2);
  const splices = [
    ...(first && repeatsTitle ? [{ start: first.start, end: first.end, text: '' }] : []),
    ...scanned.links.flatMap((link) => {
      const file = catalog.resolver.resolve(link.target, path);
      const shown = link.embed && playerOf(file ?? '') === 'img';
      const url = file && options.urlOf(file, shown);
      return relinked(text, link, url && url + (isNote(file) ? slugOf(link.fragment) : ''), shown);
    }),
    ...(footnotePrefix ? ids.map((at) => ({ start: at, end: at, text: footnotePrefix })) : []),
    ...plainBlocks(text, scanned),
  ];
  let reached = 0;
  const apart = splices
    .sort((a, b) => a.start - b.start)
    .filter(({ start, end }) => {
      if (start < reached) return false;
      reached = end;
      return true;
    });
  return splice(text, apart)
    .replaceAll('\r\n', '\n')
    .replace(/^\s*\n/, '')
    .trimEnd();
}

function relinked(text: string, link: Link, url: string | undefined, isImage: boolean): Splice[] {
  const { start, end, label = '' } = link;
  const opening = url ? `${isImage ? '!' : ''}[` : '';
  const closing = url ? `](${url})` : '';
  if (link.style === 'wiki') {
    const written = link.embed ? label.replace(/(^|\\?\|)\d+(x\d+)?$/, '') : label;
    const words = inert(written || linkLabel(link)).replace(/\\?\|/g, link.inTable ? '\\|' : '|');
    return [{ start, end, text: opening + words + closing }];
  }
  // The label stays where it is, as it may hold an image.
  const labelStart = start + (link.embed ? 2 : 1);
  const labelEnd = labelStart + label.length;
  if (text[labelEnd + 1] === ':') return [{ start, end, text: url ? `[${label}]: ${url}` : '' }];
  return [
    { start, end: labelStart, text: opening },
    { start: labelEnd, end, text: closing },
  ];
}

/** A heading's anchor as GitHub makes it. A block has none. */
function slugOf(fragment: string): string {
  const heading = fragment.startsWith('^') ? '' : fragment.replace(/.*#(?=.)/, '').toLowerCase();
  const slug = heading.replace(/[^\p{L}\p{M}\p{N} _-]/gu, '').replaceAll(' ', '-');
  return slug && `#${encodeURIComponent(slug)}`;
}

/** A callout's type becomes a bold title, and block ids go. */
function plainBlocks(text: string, { blocks }: Scan): Splice[] {
  return blocks.flatMap(({ kind, start, end }): Splice[] => {
    if (isLiteral({ kind })) return [];
    const block = text.slice(start, end);
    const heads = kind === 'callout' ? [...block.matchAll(/^([ \t>]*>[ \t]*)(\[!([\w-]+)\][+-]?)([ \t]*\S)?/gm)] : [];
    const titles = heads.map(({ index, 1: quote = '', 2: written = '', 3: type = '', 4: more }) => ({
      start: start + index + quote.length,
      end: start + index + quote.length + written.length,
      text: `**${type.charAt(0).toUpperCase()}${type.slice(1).toLowerCase()}${more ? ':' : ''}**`,
    }));
    const id = /(?:^|\s)\^[a-zA-Z\d-]+[ \t]*$/.exec(block);
    return id ? [...titles, { start: start + id.index, end, text: '' }] : titles;
  });
}
