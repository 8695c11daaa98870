import { jsonValue, type Sql } from '../sqlite.ts';
import type { Kind, NameForm } from './entry.ts';
import { LIST, selectRows } from './rows.ts';
import { folded, wordsOf } from './words.ts';

/** A name of some files that a text has. */
export interface Mention {
  phrase: string;
  /** The name's words as the text first has them. */
  written: string;
  times: number;
  /** Whether the text has it other than as part of a longer name. */
  alone: boolean;
  files: { path: string; kind: Kind; form: NameForm }[];
}

/** A name that more files than this share, such as `README`, points at none of them. */
const MOST_NAMESAKES = 12;

/** The names that each text has. The cost depends on the texts, and hardly on the size of the vault. */
export function mentionsIn(sql: Sql, texts: string[]): Mention[][] {
  const written = texts.map((text) => wordsOf(text).filter(Boolean));
  const spans = nameSpans(
    sql,
    written.map((words) => words.map(folded)),
  );
  const files = filesNamed(sql, [...new Set(spans.map((span) => span.phrase))]);

  const mentions = texts.map(() => new Map<string, Mention>());
  const reached = texts.map(() => 0);
  for (const { text, start, end, phrase } of spans.sort((a, b) => a.start - b.start || b.end - a.end)) {
    const mention = mentions[text]?.get(phrase) ?? {
      phrase,
      written: written[text]?.slice(start, end).join(' ') ?? '',
      times: 0,
      alone: false,
      files: files.get(phrase) ?? [],
    };
    mention.times++;
    if (end > (reached[text] ?? 0)) {
      mention.alone = true;
      reached[text] = end;
    }
    mentions[text]?.set(phrase, mention);
  }
  return mentions.map((found) => [...found.values()].filter((mention) => mention.files.length > 0));
}

interface Span {
  text: number;
  start: number;
  end: number;
  phrase: string;
}

/** Grows a span from every word, a word at a time, for as long as some name begins that way. */
function nameSpans(sql: Sql, texts: string[][]): Span[] {
  const found: Span[] = [];
  let growing = texts.flatMap((words, text) => words.map((phrase, start) => ({ text, start, end: start + 1, phrase })));
  while (growing.length > 0) {
    // A space sorts before every character of a word, and `!` next, so the range is the phrase and its continuations.
    const from = `(SELECT value, (SELECT phrase FROM search_names WHERE phrase >= value AND phrase < value || '!'
                                  ORDER BY phrase LIMIT 1) AS first FROM json_each(?)) WHERE first IS NOT NULL`;
    const phrases = jsonValue([...new Set(growing.map((span) => span.phrase))]);
    const isName = new Map(selectRows<[string, number]>(sql, 'value, first = value', from, [phrases]));
    const longer: Span[] = [];
    for (const span of growing) {
      if (!isName.has(span.phrase)) continue;
      if (isName.get(span.phrase)) found.push(span);
      const next = texts[span.text]?.[span.end];
      if (next)
        longer.push({ text: span.text, start: span.start, end: span.end + 1, phrase: `${span.phrase} ${next}` });
    }
    growing = longer;
  }
  return found;
}

function filesNamed(sql: Sql, phrases: string[]): Map<string, Mention['files']> {
  const files = new Map<string, Mention['files']>();
  if (phrases.length === 0) return files;
  const from = `search_names JOIN search_files USING (path) WHERE phrase IN ${LIST}`;
  const rows = selectRows<[string, string, Kind, NameForm]>(sql, 'phrase, path, kind, form', from, [
    jsonValue(phrases),
  ]);
  for (const [phrase, path, kind, form] of rows) {
    const namesakes = files.get(phrase) ?? [];
    namesakes.push({ path, kind, form });
    files.set(phrase, namesakes);
  }
  for (const [phrase, namesakes] of files) {
    const meant = namesakes.length > MOST_NAMESAKES ? namesakes.filter(({ form }) => form === 'full') : namesakes;
    files.set(phrase, meant.length > MOST_NAMESAKES ? [] : meant);
  }
  return files;
}
