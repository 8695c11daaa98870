import type { Catalog } from '../../catalog/catalog.ts';
import { headline } from '../../change/runs.ts';
import { groupBy } from '../../group-by.ts';
import { unescaped } from '../../markdown/plain.ts';
import { scan } from '../../markdown/scan.ts';
import { readNote } from '../../vault/files.ts';
import { type Asked, askedQuestions } from '../questions.ts';

export interface PastQuestion extends Omit<Asked, 'coverage'> {
  /** The log does not record it. */
  coverage?: number;
  /** The number of its entry in the log, if it has one. */
  entry?: number;
}

export interface QuestionHistory {
  /** Oldest first. */
  questions: PastQuestion[];
  /** For each page, the number of the last entry of the log that created or updated it. */
  lastChanged: Map<string, number>;
}

/** The questions in this machine's record, and those that only the log has: teammates', or from before a clone. */
export function questionHistory({ vault, resolver }: Catalog): QuestionHistory {
  const { log, isExcluded } = vault.layout;
  const own: PastQuestion[] = askedQuestions(vault).filter(isWhole);
  const unmatched = groupBy(
    own.filter(({ status }) => status !== 'searched'),
    ({ date, question }) => `${date} ${headline(question)}`,
  );
  const linked = (lines: string[] | null): string[] =>
    scan(lines?.join('\n') ?? '', { frontmatter: false }).links.flatMap(
      ({ target }) => resolver.resolve(target, log) ?? [],
    );

  const others: PastQuestion[] = [];
  const lastChanged = new Map<string, number>();
  const entries = (isExcluded(log) ? '' : (readNote(vault.root, log) ?? '')).split(/^(?=## \[)/m);
  for (const [entry, text] of entries.entries()) {
    const [, date, subject] = /^## \[(\d{4}-\d\d-\d\d)\] query \| (.+)/.exec(text) ?? [];
    if (!date || !subject) {
      for (const path of linked(text.match(/^- (Created|Updated) .*/gm))) lastChanged.set(path, entry);
      continue;
    }
    const question = unescaped(subject).trim();
    const recorded = unmatched.get(`${date} ${question}`)?.shift();
    if (recorded) recorded.entry = entry;
    else {
      // An answer that was saved has no such line.
      const result = /^- Result: (\w+)/m.exec(text)?.[1];
      const status = result === 'unknown' || result === 'extracts' ? result : 'answered';
      others.push({ date, question, status, entry, paths: linked(text.match(/^- Cited .*/gm)) });
    }
  }
  const questions = [...own, ...others].sort((a, b) => a.date.localeCompare(b.date));
  return { questions, lastChanged };
}

function isWhole(record: Partial<Asked> | null): boolean {
  return typeof record?.question === 'string' && typeof record.date === 'string' && Array.isArray(record.paths);
}
