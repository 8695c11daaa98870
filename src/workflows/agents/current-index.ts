import type { Catalog } from '../../catalog/catalog.ts';
import { pageSummaries } from '../../catalog/notes.ts';
import { Draft } from '../../change/draft.ts';
import { catalogLines, renderIndex } from '../../change/index-file.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import { syncNotes } from '../lookups/place.ts';
import { withoutExcluded } from '../prompt/index-excerpt.ts';

/** `index.md` as the next run would write it, so that it has the pages made by hand since, and no excluded one. */
export async function currentIndex(catalog: Catalog): Promise<string> {
  await syncNotes(catalog);
  const { layout } = catalog.vault;
  const draft = new Draft(catalog);
  const isHidden = catalog.files.some(({ path, hidden }) => hidden && path === layout.index);
  const text = isHidden
    ? catalogLines(layout, catalog.resolver, pageSummaries(catalog)).join('\n')
    : withoutExcluded(draft, undefined, renderIndex(draft));
  return maskSecrets(text);
}
