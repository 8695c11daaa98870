import { isVisible, textIn } from '../../git/trees.ts';
import { readProperties, textOf } from '../../markdown/frontmatter.ts';
import { scan } from '../../markdown/scan.ts';
import { setProperties } from '../../markdown/set-properties.ts';
import { linkOnPath } from '../../vault/files.ts';
import type { Draft } from '../draft.ts';
import { renderIndex } from '../index-file.ts';
import { evidenceOf, withEvidence } from '../page-properties.ts';
import { updateCitedBy } from '../source-page.ts';
import type { Merged } from './contents.ts';

/**
 * Works out again what code derives from the pages, in `results`: evidence, `## Cited by` and the index. The draft is
 * only a view of the merged vault, and is never committed.
 */
export function deriveAnew(draft: Draft, results: Map<string, Merged>, removed: string[]): void {
  const { layout, root } = draft.vault;
  const isPage = (path: string): boolean =>
    isVisible(path) && layout.kindOf(path) === 'page' && !linkOnPath(root, path);
  for (const path of removed.filter(isPage)) draft.remove(path);
  const texts = new Map<string, string>();
  for (const [path, { version, text = textIn(version) }] of results) {
    if (text === undefined || !(isPage(path) || path === layout.index)) continue;
    draft.write(path, text);
    texts.set(path, text);
  }

  const recounted = new Set<string>();
  const records: [page: string, source: string][] = [];
  for (const [path, merged] of texts) {
    const { blended = [], version } = results.get(path) ?? {};
    const { properties } = readProperties(merged);
    const link = properties.type === 'source' && scan(textOf(properties.source)).links[0];
    const source = link && draft.resolver.resolve(link.target, path);
    if (source) records.push([path, source]);
    if (source && blended.length > 0) recounted.add(source);
    let text = merged;
    for (const before of 'evidence' in properties ? blended : []) {
      text = withEvidence(draft, path, text, before);
      for (const cited of evidenceOf(draft, path, before).sources) recounted.add(cited);
    }
    const para = layout.paraOf(path);
    if (version?.path !== path && para && 'para' in properties) text = setProperties(text, { para });
    if (text !== merged) draft.write(path, text);
  }
  for (const [page, source] of records) if (recounted.has(source)) updateCitedBy(draft, page, source);
  if (texts.has(layout.index)) draft.write(layout.index, renderIndex(draft));

  for (const [path, merged] of results) {
    const text = texts.has(path) ? draft.read(path) : undefined;
    if (text !== texts.get(path)) merged.text = text;
  }
}
