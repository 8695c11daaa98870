import type { Catalog } from '../catalog.ts';
import { loadCandidates, loadShown, matchingIds } from './candidates.ts';
import type { Kind, Label } from './entry.ts';
import { bestExcerpt } from './excerpts.ts';
import { questionOf, sum } from './question.ts';
import { byScore, scorePassage, standing } from './score.ts';
import { syncIndex } from './search-part.ts';
import { piecesOf } from './sentences.ts';
import { statisticsOf } from './statistics.ts';
import { contentTerms, someTerms } from './terms.ts';

/** A few sentences of a file, in its own words. */
export interface Extract {
  path: string;
  kind: Kind;
  heading: string;
  text: string;
  /** How much of the question it covers, with its file's names and its heading, from 0 to 1. */
  coverage: number;
  label?: Label;
}

/** Below this, a passage is taken not to answer the question. */
export const ENOUGH_COVERAGE = 0.6;
const LONGEST_EXTRACT = 500;
const PASSAGES_READ = 20;
const GAP = '\n\n…\n\n';

/** The extracts that best answer a question, best first. None if nothing covers enough of it. */
export async function bestPassages(
  catalog: Catalog,
  text: string,
  limit: number,
  { only, enough = ENOUGH_COVERAGE }: { only?: Set<string>; enough?: number } = {},
): Promise<Extract[]> {
  await syncIndex(catalog);
  const { sql } = catalog;
  const statistics = statisticsOf(sql);
  const question = questionOf(text, statistics);
  const ids = matchingIds(sql, statistics, question.terms, { only }, Math.max(limit, PASSAGES_READ), true);
  const passages = loadCandidates(sql, ids, [], {})
    .map((candidate) => scorePassage(candidate, question, statistics))
    .sort(byScore);
  const shown = loadShown(sql, ids);
  const found = passages.flatMap((passage) =>
    (shown.get(passage.id)?.blocks ?? [])
      .filter((block) => !block.aside)
      .map((block) => ({ passage, ...bestExcerpt(question, passage.title, block, LONGEST_EXTRACT) }))
      .filter(({ coverage }) => coverage >= enough),
  );
  const worth = ({ passage, coverage, own }: (typeof found)[number]): number =>
    (coverage + own / 4) * standing(passage) * passage.match ** 0.5;
  const extracts: Extract[] = [];
  const said = new Set<string>();
  for (const { passage, block, text, coverage } of found.sort((a, b) => worth(b) - worth(a))) {
    const key = contentTerms(text).join(' ');
    if (said.has(key)) continue;
    said.add(key);
    const { path, kind, label } = passage;
    extracts.push({ path, kind, heading: block.heading, text, coverage, ...(label && { label }) });
  }
  return extracts.slice(0, limit);
}

/** The parts of a long text that are nearest a query, in their order, within `maxChars`. `…` stands for each gap. */
export function nearestPassages(text: string, query: string, maxChars: number): string {
  if (text.length <= maxChars) return text;
  const pieces = piecesOf(text, Math.max(1, Math.min(800, maxChars)));
  const terms = pieces.map((piece) => new Set(contentTerms(piece)));
  const asked = [...new Set(someTerms(query))];
  const weights = asked.map((term) =>
    Math.log(1 + pieces.length / (1 + terms.filter((each) => each.has(term)).length)),
  );
  const scores = terms.map((each) => sum(weights.filter((_, index) => each.has(asked[index] ?? ''))));
  const chosen: number[] = [];
  let room = maxChars + GAP.length;
  for (const index of [...pieces.keys()].sort((a, b) => (scores[b] ?? 0) - (scores[a] ?? 0))) {
    const cost = (pieces[index]?.length ?? 0) + GAP.length;
    if (cost > room) continue;
    room -= cost;
    chosen.push(index);
  }
  return chosen
    .sort((a, b) => a - b)
    .map((index) => pieces[index])
    .join(GAP);
}
