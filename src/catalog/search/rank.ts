import { nameKey } from '../../vault/names.ts';
import type { Sql } from '../sqlite.ts';
import { type Candidate, loadCandidates, matchingIds, type Scope } from './candidates.ts';
import { neighboursOf } from './hop.ts';
import { mentionsIn } from './mentions.ts';
import { type Question, sum } from './question.ts';
import { selectRows } from './rows.ts';
import { byScore, nameWeights, type Scored, scorePassage, standing } from './score.ts';
import type { Statistics } from './statistics.ts';
import { WEIGHTS } from './weights.ts';

const FEWEST_CANDIDATES = 40;

export function rankFiles(
  sql: Sql,
  statistics: Statistics,
  query: string,
  question: Question,
  scope: Scope,
  limit: number,
): Scored[] {
  const named = nameWeights(mentionsIn(sql, [query.slice(0, 4000)])[0] ?? [], statistics);
  const exact = new Map(
    selectRows<[string, string]>(
      sql,
      'path, form',
      "search_names JOIN search_files USING (path) WHERE key = ? AND kind = 'page' AND form != 'guess'",
      [nameKey(query.trim())],
    ),
  );
  const files = new Map<string, Scored>();
  const consider = (candidates: Candidate[]): void => {
    for (const candidate of candidates) {
      const scored = scorePassage(candidate, question, statistics);
      scored.match += WEIGHTS.named * (named.get(scored.path) ?? 0);
      scored.score = scored.match * standing(scored);
      const rival = files.get(scored.path);
      if (!rival || byScore(scored, rival) < 0) files.set(scored.path, scored);
    }
  };
  const ids = matchingIds(sql, statistics, question.terms, scope, Math.max(limit, FEWEST_CANDIDATES));
  consider(loadCandidates(sql, ids, [...named.keys(), ...exact.keys()], scope));

  const parents = [...files.values()]
    .sort(byScore)
    .slice(0, WEIGHTS.parents)
    .map((parent) => ({ ...parent }));
  const neighbours = neighboursOf(sql, statistics, parents);
  consider(
    loadCandidates(
      sql,
      [],
      neighbours.flatMap((ties) => [...ties.keys()]).filter((path) => !files.has(path)),
      scope,
    ),
  );
  for (const [index, parent] of parents.entries()) {
    for (const [path, tie] of neighbours[index] ?? []) {
      const neighbour = files.get(path);
      if (!neighbour) continue;
      const added = sum(neighbour.parts.map((part, term) => Math.max(0, part - (parent.parts[term] ?? 0))));
      const score = Math.min(0.99 * parent.score, tie * WEIGHTS.inherited * parent.score + WEIGHTS.added * added);
      neighbour.score = Math.max(neighbour.score, score * standing(neighbour));
    }
  }
  const best = Math.max(1, ...[...files.values()].map(({ score }) => score));
  for (const [path, form] of exact) {
    const file = files.get(path);
    if (file) file.score += best * (1 + (form === 'full' ? 2 : 1) * standing(file));
  }
  return [...files.values()].sort(byScore).slice(0, limit);
}
