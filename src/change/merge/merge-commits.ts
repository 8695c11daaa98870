import { openCatalog } from '../../catalog/catalog.ts';
import type { TreeChange } from '../../git/import.ts';
import type { Repository } from '../../git/repository.ts';
import { isSameVersion, isVisible, loadVersions, readTree, type Tree, textIn } from '../../git/trees.ts';
import { groupBy } from '../../group-by.ts';
import { isNote } from '../../vault/layout.ts';
import { createResolver } from '../../vault/links.ts';
import { linkKey } from '../../vault/names.ts';
import type { Vault } from '../../vault/vault.ts';
import { BLOCKS_FOLDER } from '../authorship.ts';
import { Draft, newRunId } from '../draft.ts';
import { type Merged, mergeContents } from './contents.ts';
import { deriveAnew } from './derived.ts';
import { type Lineage, type Merging, placeFiles } from './places.ts';
import { leadingSide, mapSides, type Resolution, type Sides } from './sides.ts';

/** A passage, a property or a whole file that the two sides changed differently. */
export interface Clash extends Sides<string> {
  path: string;
  /** The remote's version of the file, unless it deleted it. */
  theirFile?: Buffer;
}

export interface TreeMerge {
  /** What turns our commit's tree into the merged one. */
  changes: TreeChange[];
  /** The files that have changes from both sides. */
  blended: string[];
  notes: string[];
}

/**
 * Works out the merge of two commits, from git's objects, and writes nothing. Git's own merge is not used: it numbers
 * no footnote, and would run the drivers that a `.gitattributes` names.
 */
export async function mergeCommits(
  vault: Vault,
  repository: Repository,
  commits: Sides<string>,
  decide: (clash: Clash) => Resolution,
): Promise<TreeMerge> {
  const { layout } = vault;
  const [base, ours, theirs] = await Promise.all([
    readTree(repository, commits.base),
    readTree(repository, commits.ours),
    readTree(repository, commits.theirs),
  ]);
  const trees = { base, ours, theirs };
  const changed = await loadChanged(repository, trees, layout.index);
  const merging: Merging = {
    layout,
    trees,
    resolvers: mapSides(trees, (tree) => createResolver([...tree.keys()].filter(isVisible))),
    decide: ({ path, theirs }, clash) => decide({ ...clash, path, theirFile: theirs?.bytes }),
    notes: [],
  };
  const files = placeFiles(merging, changed);
  await loadVersions(repository, files.filter(isOnBothSides).flatMap(versionsOf));

  const kept = new Set(files.filter(({ fate }) => fate === 'kept').map(({ path }) => path));
  const removed = changed.filter((path) => ours.has(path) && !kept.has(path));
  const added = [...kept].filter((path) => isVisible(path) && !ours.has(path));
  const after = merging.resolvers.ours.after(added, new Set(removed));
  const draft = await mergedView(vault, added, removed);
  const theirBlocks = files.flatMap(({ path, theirs }) =>
    isBlockRecord(path) ? (textIn(theirs) ?? '').split(/\s+/) : [],
  );
  draft.written = new Set(theirBlocks);

  const results = mergeContents(merging, files, draft, after);
  deriveAnew(draft, results, removed);

  const changes: TreeChange[] = [...removed.map((path) => ({ path })), ...changesTo(ours, results)];
  for (const hash of theirBlocks) draft.written.delete(hash);
  if (draft.written.size > 0) {
    const record = Buffer.from(`${[...draft.written].join('\n')}\n`);
    changes.push({ path: `${BLOCKS_FOLDER}/${draft.today}-${newRunId()}.txt`, after: record });
  }
  const blended = [...results].filter(([, merged]) => merged.blended).map(([path]) => path);
  return { changes, blended: blended.sort(), notes: merging.notes };
}

/** The paths that either side changed, and the index. Those whose content the merge must see are loaded. */
async function loadChanged(repository: Repository, trees: Sides<Tree>, index: string): Promise<string[]> {
  const at = (path: string): ReturnType<typeof versionsOf> => versionsOf(mapSides(trees, (tree) => tree.get(path)));
  const differs = (path: string, tree: Tree): boolean => !isSameVersion(tree.get(path), trees.base.get(path));
  const paths = new Set(Object.values(trees).flatMap((tree) => [...tree.keys()]));
  const changed = [...paths].filter(
    (path) => path === index || differs(path, trees.ours) || differs(path, trees.theirs),
  );
  const contested = [...groupBy(changed, linkKey).values()]
    .filter((names) => [trees.ours, trees.theirs].every((tree) => names.some((path) => differs(path, tree))))
    .flat();
  const read = changed.filter(
    (path) => isBlockRecord(path) || (isVisible(path) && (isNote(path) || /\.canvas$/.test(path))),
  );
  await loadVersions(repository, [...new Set([...read, ...contested])].flatMap(at));
  return changed;
}

function versionsOf({ base, ours, theirs }: Sides<Lineage['base']>): Lineage['base'][] {
  return [base, ours, theirs];
}

function isOnBothSides(file: Lineage): boolean {
  return !leadingSide<Lineage['base']>(file, isSameVersion);
}

function isBlockRecord(path: string): boolean {
  return path.startsWith(`${BLOCKS_FOLDER}/`);
}

/** A draft over this clone's catalog, in which links resolve as they will after the merge. */
async function mergedView(vault: Vault, added: string[], removed: string[]): Promise<Draft> {
  const catalog = await openCatalog(vault);
  const fresh = added.filter((path) => catalog.resolver.find(path) !== path);
  return new Draft({ ...catalog, resolver: catalog.resolver.after(fresh, new Set(removed)) });
}

function changesTo(ours: Tree, results: Map<string, Merged>): TreeChange[] {
  return [...results].flatMap(([path, { version, text }]): TreeChange[] => {
    const { mode, oid } = version;
    const own = ours.get(path);
    if (text === undefined) return isSameVersion(version, own) ? [] : [{ path, mode, oid }];
    return text === textIn(own) && mode === own?.mode ? [] : [{ path, mode, after: Buffer.from(text) }];
  });
}
