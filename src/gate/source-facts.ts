import type { Source } from '../catalog/source.ts';
import type { Draft } from '../change/draft.ts';
import { pageOfSource } from '../change/source-page.ts';
import { textOf } from '../markdown/frontmatter/values.ts';
import { dateShownIn, readDate } from '../sources/dates.ts';
import { stemOf } from '../sources/formats.ts';
import { sourceFinder } from '../sources/units/finder.ts';
import { oneLine } from '../text/plain.ts';
import { foldQuote } from '../text/quotes.ts';
import type { Changeset } from './changeset.ts';

/** The source with the title, author and date that its reader did not find, where an earlier run recorded them. */
export function withRecordedFacts(draft: Draft, source: Source): Source {
  const page = pageOfSource(draft, source.path);
  const properties = page ? draft.note(page)?.ownProperties : undefined;
  if (!properties || properties.hash !== source.hash) return source;
  const { title, author, date } = properties;
  return withFacts(source, { title: textOf(title), author: textOf(author), date: readDate(String(date ?? '')).date });
}

/** The same with those that a reply gives. A value that the source does not show is passed over. */
export function withShownFacts(source: Source, { title, author, date }: Changeset['source']): Source {
  const shows = (words: string): boolean =>
    words !== '' && words.length <= 300 && sourceFinder(source).find(words) !== undefined;
  const names = author.split(/\s*(?:[,;&]|\band\b)\s*/).filter(Boolean);
  return withFacts(source, {
    title: shows(title) || foldQuote(title) === foldQuote(source.title) ? title : undefined,
    author: names.length > 0 && names.every(shows) ? author : undefined,
    date: date ? dateShownIn(source.text, date) : undefined,
  });
}

function withFacts(
  source: Source,
  { title, author, date }: { title?: string; author?: string; date?: string },
): Source {
  const isUntitled = source.title === stemOf(source.path);
  return {
    ...source,
    title: (isUntitled && oneLine(title ?? '')) || source.title,
    author: source.author ?? (oneLine(author ?? '') || undefined),
    date: source.date ?? date,
  };
}
