import { createResolver, targetKey } from '../../vault/links.ts';
import { jsonValue, type Sql } from '../sqlite.ts';
import { loadShown } from './candidates.ts';
import { mentionsIn } from './mentions.ts';
import { type Question, sum } from './question.ts';
import { LIST, selectRows } from './rows.ts';
import { byPath, nameShare, nameWeights, type Scored, standing } from './score.ts';
import type { Statistics } from './statistics.ts';
import { WEIGHTS } from './weights.ts';

/** Files, each with how surely a passage means it, from 0 to 1. */
export type Ties = Map<string, number>;

const MOST_NEIGHBOURS = 16;

/** For each passage, the files that it links to or mentions. */
export function tiesOf(sql: Sql, statistics: Statistics, parents: Scored[]): Ties[] {
  const shown = loadShown(
    sql,
    parents.map(({ id }) => id),
  );
  const blocks = parents.map(({ id }) => shown.get(id)?.blocks ?? []);
  const mentions = mentionsIn(
    sql,
    blocks.map((each) => each.map((block) => block.text).join('\n')),
  );
  const targets = blocks.map((each) => each.flatMap((block) => block.links ?? []));
  // A resolver over the whole vault would take longer to build than the rest of the search.
  const namesakes = selectRows<[string]>(sql, 'path', `search_files WHERE link_key IN ${LIST}`, [
    jsonValue(targets.flat().map(targetKey)),
  ]);
  const resolver = createResolver(namesakes.flat().sort());

  return parents.map((parent, index) => {
    const ties: Ties = new Map();
    const { rarest } = statistics;
    for (const [path, weight] of nameWeights(mentions[index] ?? [], statistics, rarest))
      ties.set(path, weight / rarest);
    for (const target of targets[index] ?? []) {
      const path = resolver.resolve(target, parent.path);
      if (path) ties.set(path, 1);
    }
    ties.delete(parent.path);
    return ties;
  });
}

/** The neighbours worth fetching although they match too little to have been found. */
export function strongest(ties: Ties): string[] {
  return [...ties]
    .sort((a, b) => b[1] - a[1] || byPath(a[0], b[0]))
    .slice(0, MOST_NEIGHBOURS)
    .map(([path]) => path);
}

/** How nearly a file is a parent's neighbour: it mentions the parent, or the parent has some words of its name. */
export function looseTie(parent: Scored, file: Scored, { terms }: Question): number {
  if (parent.names.some((name) => file.body.includes(` ${name.join(' ')} `))) return WEIGHTS.loose;
  return WEIGHTS.loose * nameShare(file, (term) => !terms.includes(term) && parent.body.includes(` ${term} `));
}

/** Raises each neighbour to a share of its parent's score plus what it adds, and never as far as the parent. */
export function liftNeighbours(parent: Scored, ties: Ties, files: Map<string, Scored>): void {
  // A parent that has every word of the question leaves less for its neighbours to answer.
  const share = parent.parts.every(Boolean) ? WEIGHTS.inheritedFromWhole : WEIGHTS.inherited;
  const lifts = [...ties].flatMap(([path, tie]) => {
    const file = files.get(path);
    if (!file || path === parent.path || tie === 0 || (file.secondary && file.match === 0)) return [];
    const added = sum(file.parts.map((part, term) => Math.max(0, part - (parent.parts[term] ?? 0))));
    return [{ file, added, inherited: tie * share * parent.match }];
  });
  lifts.sort((a, b) => b.added + b.inherited - a.added - a.inherited || byPath(a.file.path, b.file.path));
  for (const [rank, { file, added, inherited }] of lifts.entries()) {
    const match = Math.min(0.99 * parent.match, added + inherited * WEIGHTS.fading ** rank);
    file.score = Math.max(file.score, match * Math.min(standing(parent), standing(file)));
  }
}
