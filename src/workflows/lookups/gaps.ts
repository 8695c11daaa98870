import { join } from 'node:path';
import type { Catalog } from '../../catalog/catalog.ts';
import { type Graph, graphOf } from '../../catalog/graph.ts';
import { labelOf } from '../../catalog/label.ts';
import { type Note, pagesNamed } from '../../catalog/notes.ts';
import { Draft } from '../../change/draft.ts';
import { groupBy } from '../../group-by.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import { clip } from '../../markdown/summary.ts';
import { looseText, readBytes } from '../../vault/files.ts';
import { nameKey, noteName } from '../../vault/names.ts';
import { openConflicts } from '../query/evidence.ts';
import { openQuestions, type QuestionGroup } from './open-questions.ts';
import { lookIn, type Place, syncNotes } from './place.ts';
import { type PastQuestion, questionHistory } from './question-history.ts';

const USUAL_LIMIT = 10;
const MOST_EXAMPLES = 5;
const OFTEN = 2;
const ATTACHMENT = /\.(avif|base|bmp|canvas|flac|gif|jpe?g|m4a|mkv|mov|mp[34]|og[gv]|pdf|png|svg|wav|web[mp])$/i;

/** Each list has the most pressing first. */
export interface Gaps {
  unanswered: QuestionGroup[];
  /** Pages that are often asked about and cite one raw source. */
  single_source: { path: string; title: string; asked: number; source: string }[];
  /** Pages with open Conflict callouts. */
  conflicts: { path: string; title: string; count: number; disputes: string[] }[];
  /** `count` pages link to each. `linked_from` has the first few. */
  missing: { name: string; count: number; linked_from: string[] }[];
}

/** What the wiki should learn next. `limit` bounds each list. */
export function findGaps(place: Place, { limit = USUAL_LIMIT }: { limit?: number } = {}): Promise<Gaps> {
  return lookIn(place, {}, async (catalog) => {
    await syncNotes(catalog);
    const history = questionHistory(catalog);
    const graph = graphOf(catalog);
    const current = [...graph.notes.values()].filter(
      ({ path, kind, properties }) => kind === 'page' && !labelOf(catalog.vault.layout, path, properties.status),
    );
    return {
      unanswered: (await openQuestions(catalog, history)).slice(0, limit),
      single_source: restingOnOne(graph, current, history.questions).slice(0, limit),
      conflicts: disputed(catalog, current).slice(0, limit),
      missing: missingPages(catalog, graph, current).slice(0, limit),
    };
  });
}

function restingOnOne({ notes, edges }: Graph, pages: Note[], questions: PastQuestion[]): Gaps['single_source'] {
  // A search lists many pages, and was about the first.
  const about = questions.flatMap(({ status, paths }) => (status === 'searched' ? paths.slice(0, 1) : paths));
  const times = groupBy(about, (path) => path);
  const citations = groupBy(
    edges.filter(({ type, to }) => type === 'cites' && notes.get(to)?.kind === 'source'),
    ({ from }) => from,
  );
  return pages
    .flatMap(({ path, title, type }) => {
      const asked = times.get(path)?.length ?? 0;
      const [only, another] = citations.get(path) ?? [];
      const rests = asked >= OFTEN && type !== 'source' && only && !another;
      return rests ? [{ path, title: maskSecrets(title), asked, source: only.to }] : [];
    })
    .sort((a, b) => b.asked - a.asked);
}

function disputed(catalog: Catalog, pages: Note[]): Gaps['conflicts'] {
  const draft = new Draft(catalog);
  const mayHaveOne = ({ path, error }: Note): boolean =>
    error !== 'The file cannot be read' &&
    /\[!warning\]/i.test(looseText(readBytes(join(catalog.vault.root, path)) ?? Buffer.alloc(0)));
  return pages
    .filter(mayHaveOne)
    .map(({ path, title }) => {
      const open = openConflicts(draft, [path]);
      const disputes = open.slice(0, MOST_EXAMPLES).map(({ text }) => clip(maskSecrets(text), 300));
      return { path, title: maskSecrets(title), count: open.length, disputes };
    })
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count);
}

/** A link to an alias, a lost attachment and a lost source are faults for lint, not pages to write. */
function missingPages(catalog: Catalog, { missing }: Graph, pages: Note[]): Gaps['missing'] {
  const current = new Set(pages.map(({ path }) => path));
  const wanted = missing.filter(
    ({ from, target, type }) => current.has(from) && type !== 'cites' && !ATTACHMENT.test(target),
  );
  return [...groupBy(wanted, ({ target }) => nameKey(noteName(target))).values()]
    .map((ends) => {
      const from = [...new Set(ends.map((end) => end.from))];
      const name = maskSecrets(noteName(ends[0]?.target ?? ''));
      return { name, count: from.length, linked_from: from.slice(0, MOST_EXAMPLES) };
    })
    .filter(({ name }) => name && pagesNamed(catalog, name).length === 0)
    .sort((a, b) => b.count - a.count);
}
