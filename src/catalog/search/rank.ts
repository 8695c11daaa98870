import { nameKey } from '../../vault/names.ts';
import type { Sql } from '../sqlite.ts';
import { type Candidate, loadCandidates, type Scope } from './candidates.ts';
import type { NameForm } from './entry.ts';
import { liftNeighbours, looseTie, strongest, tiesOf } from './hop.ts';
import { matchingIds } from './matches.ts';
import { mentionsIn } from './mentions.ts';
import type { Question } from './question.ts';
import { selectRows } from './rows.ts';
import { byScore, nameShare, nameWeights, type Scored, scorePassage, standing } from './score.ts';
import type { Statistics } from './statistics.ts';
import { WEIGHTS } from './weights.ts';

const FEWEST_CANDIDATES = 40;
/** Only this many of the best matches can be tied loosely. */
const LOOSELY_TIED = 20;

/** The best passage of each of the best files, best first. */
export function rankFiles(sql: Sql, statistics: Statistics, question: Question, scope: Scope, limit: number): Scored[] {
  const [mentions = []] = mentionsIn(sql, [question.text]);
  const named = nameWeights(mentions, statistics);
  const called = pagesCalled(sql, question.text);
  const files = new Map<string, Scored>();
  const consider = (candidates: Candidate[]): void => {
    for (const candidate of candidates) {
      const file = scorePassage(candidate, question, statistics);
      const share = nameShare(file, (term) => question.terms.includes(term));
      file.match += WEIGHTS.named * (named.get(file.path) ?? 0) + WEIGHTS.nameWords * statistics.rarest * share ** 2;
      file.score = file.match * standing(file);
      const rival = files.get(file.path);
      if (!rival || byScore(file, rival) < 0) files.set(file.path, file);
    }
  };

  const ids = matchingIds(sql, statistics, question.terms, scope, Math.max(limit, FEWEST_CANDIDATES));
  consider(loadCandidates(sql, ids, [...named.keys(), ...called.keys()], scope));

  const matches = [...files.values()].sort(byScore).slice(0, LOOSELY_TIED);
  const parents = matches.slice(0, WEIGHTS.parents);
  const ties = tiesOf(sql, statistics, parents);
  consider(
    loadCandidates(
      sql,
      [],
      ties.flatMap(strongest).filter((path) => !files.has(path)),
      scope,
    ),
  );
  // A question that names two things needs both, however much better the first one matches.
  const { rarest } = statistics;
  for (const [path, weight] of nameWeights(mentions, statistics, rarest)) {
    ties[0]?.set(path, Math.max(ties[0].get(path) ?? 0, weight / rarest));
  }
  for (const [index, parent] of parents.entries()) {
    const tied = ties[index] ?? new Map();
    for (const file of matches) if (!tied.has(file.path)) tied.set(file.path, looseTie(parent, file, question));
    liftNeighbours(parent, tied, files);
  }

  putFirst(called, files);
  return [...files.values()].sort(byScore).slice(0, limit);
}

/** The pages whose name is the whole query. */
function pagesCalled(sql: Sql, query: string): Map<string, NameForm> {
  const from = "search_names JOIN search_files USING (path) WHERE key = ? AND kind = 'page' AND form != 'guess'";
  const rows = selectRows<[string, NameForm]>(sql, 'path, form', from, [
    nameKey(query.trim().replace(/^\[\[|\]\]$|\.md$/g, '')),
  ]);
  return new Map([...rows, ...rows.filter(([, form]) => form === 'full')]);
}

/** Above every other file. Among themselves, current topic pages lead, and a full name beats a shortened one. */
function putFirst(called: Map<string, NameForm>, files: Map<string, Scored>): void {
  const step = [...files.values()].reduce((most, { score }) => Math.max(most, score), 1);
  for (const [path, form] of called) {
    const file = files.get(path);
    if (file) file.score += step * (1 + Number(form === 'full') + 2 * Number(standing(file) === 1));
  }
}
