import { createResolver, targetKey } from '../../vault/links.ts';
import { jsonValue, type Sql } from '../sqlite.ts';
import { loadShown } from './candidates.ts';
import { mentionsIn } from './mentions.ts';
import { LIST, selectRows } from './rows.ts';
import { byPath, nameWeights, type Scored } from './score.ts';
import type { Statistics } from './statistics.ts';

const MOST_NEIGHBOURS = 16;

/** For each passage, the files that it links to or mentions, with how surely it means them, from 0 to 1. */
export function neighboursOf(sql: Sql, statistics: Statistics, parents: Scored[]): Map<string, number>[] {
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
  const namesakes = selectRows<[string]>(sql, 'path', `search_files WHERE link_key IN ${LIST}`, [
    jsonValue(targets.flat().map(targetKey)),
  ]);
  const resolver = createResolver(namesakes.flat().sort());

  return parents.map((parent, index) => {
    const sure = 1.5 * statistics.rarest;
    const ties = new Map<string, number>();
    for (const [path, weight] of nameWeights(mentions[index] ?? [], statistics, sure)) ties.set(path, weight / sure);
    for (const target of targets[index] ?? []) {
      const path = resolver.resolve(target, parent.path);
      if (path) ties.set(path, 1);
    }
    ties.delete(parent.path);
    return new Map([...ties].sort((a, b) => b[1] - a[1] || byPath(a[0], b[0])).slice(0, MOST_NEIGHBOURS));
  });
}
