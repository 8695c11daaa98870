import type { Catalog } from '../catalog/catalog.ts';
import type { Label } from '../catalog/note.ts';
import { sum } from '../collections.ts';
import { chunksOf } from '../text/sentences.ts';
import { contentTerms, someTerms } from '../text/terms.ts';
import { folded, wordsOf } from '../text/words.ts';
import { loadCandidates, loadShown } from './candidates.ts';
import type { Kind } from './entry.ts';
import { excerptsOf, titleCoverage } from './excerpts.ts';
import { matchingIds } from './matches.ts';
import { type Query, questionOf, type Statistics, statisticsOf } from './question.ts';
import { byScore, rankFactor, scorePassage } from './score.ts';
import { syncIndex } from './search-part.ts';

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
const ENOUGH_COVERAGE = 0.55;
const SMALL_VAULT_PASSAGES = 200;
const LONGEST_EXTRACT = 500;
const PASSAGES_READ = 20;
export const GAP = '\n\n…\n\n';

/** The extracts that best answer a question, best first. None if nothing covers enough of it. */
export async function bestPassages(
  catalog: Catalog,
  query: string,
  limit: number,
  { only, enough = ENOUGH_COVERAGE }: { only?: Set<string>; enough?: number } = {},
): Promise<Extract[]> {
  await syncIndex(catalog);
  const { sql } = catalog;
  const statistics = statisticsOf(sql);
  const question = forgivingInSmallVault(questionOf(query, statistics), statistics);
  const ids = matchingIds(sql, statistics, question.terms, { only }, Math.max(limit, PASSAGES_READ), limit);
  const matched = loadCandidates(sql, ids, [], { only });
  const openings = loadCandidates(
    sql,
    [],
    matched.filter((passage) => titleCoverage(question, passage) >= enough).map(({ path }) => path),
    { only },
  );
  const passages = [...new Map([...matched, ...openings].map((passage) => [passage.id, passage])).values()]
    .map((candidate) => scorePassage(candidate, question, statistics))
    .sort(byScore);
  const shown = loadShown(
    sql,
    passages.map(({ id }) => id),
  );
  const found = passages.flatMap((passage) => {
    const statements = shown.get(passage.id)?.blocks.filter((block) => !block.aside) ?? [];
    return excerptsOf(question, passage, statements, LONGEST_EXTRACT)
      .filter(({ coverage }) => coverage >= enough)
      .map((excerpt) => {
        // A question that only names a page is answered by how the page begins.
        const defines =
          excerpt.block === statements[0] &&
          openings.some(({ id }) => id === passage.id) &&
          excerpt.coverage <= titleCoverage(question, passage);
        const text = defines ? (chunksOf(excerpt.block.text, LONGEST_EXTRACT)[0] ?? '') : excerpt.text;
        const worth =
          (excerpt.coverage + (defines ? 1 / 3 : excerpt.own / 4)) * Math.sqrt(passage.match) * rankFactor(passage);
        return { ...excerpt, text, passage, worth };
      });
  });

  const extracts: Extract[] = [];
  const said: Set<string>[] = [];
  for (const { passage, block, text, coverage } of found.sort((a, b) => b.worth - a.worth)) {
    if (extracts.length >= limit) break;
    // Only an extract with no new word is a repeat: one that differs in a number or a "not" is a conflict to show.
    const words = wordsOf(text).map(folded);
    if (said.some((earlier) => words.every((word) => earlier.has(word)))) continue;
    said.push(new Set(words));
    const { path, kind, label } = passage;
    extracts.push({ path, kind, heading: block.heading, text, coverage, ...(label && { label }) });
  }
  return extracts;
}

/** A small vault lacks most words, so one that it lacks says no more about the question than the others do. */
function forgivingInSmallVault(question: Query, statistics: Statistics): Query {
  const isKnown = (index: number): boolean => statistics.count(question.terms[index] ?? '') > 0;
  const known = question.weights.filter((_, index) => isKnown(index));
  if (statistics.passages > SMALL_VAULT_PASSAGES || known.length === 0) return question;
  return {
    ...question,
    weights: question.weights.map((weight, index) => (isKnown(index) ? weight : sum(known) / known.length)),
  };
}

/** The parts of a long text that are nearest a query, in their order, within `maxChars`. `…` stands for each gap. */
export function nearestPassages(text: string, query: string, maxChars: number): string {
  if (text.length <= maxChars) return text;
  const pieces = chunksOf(text, Math.max(1, Math.min(800, maxChars)));
  return nearestPieces(pieces, query, maxChars)
    .map((index) => pieces[index])
    .join(GAP);
}

/** Which of these pieces are nearest a query and fit in `maxChars`, in their order. */
export function nearestPieces(pieces: string[], query: string, maxChars: number): number[] {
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
  return chosen.sort((a, b) => a - b);
}
