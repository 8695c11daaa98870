import { search } from '../../catalog/search/search.ts';
import { changesetOf } from '../../change/changeset.ts';
import type { Draft } from '../../change/draft.ts';
import { pagesMeant } from '../../change/gate/place.ts';
import { pageLink } from '../../change/index-file.ts';
import { readProperties } from '../../markdown/frontmatter.ts';
import { clip } from '../../markdown/summary.ts';
import { isIn } from '../../vault/layout.ts';
import { freePath, withoutMd } from '../../vault/names.ts';
import type { Idea } from '../inbox.ts';
import type { Step } from '../jobs/job.ts';
import { findExtracts } from '../query/extracts.ts';
import { nameFrom } from '../user-text.ts';
import type { Route } from './route.ts';

/** An idea is no question, so a passage need cover less of it to be worth a look. */
const ENOUGH_COVERAGE = 0.3;

/** The brief that needs no model: the related pages, and their nearest passages, quoted. */
export async function offlineBrief(draft: Draft, idea: Idea, route: Route): Promise<Step> {
  const { layout } = draft.vault;
  const page =
    'page' in route
      ? withoutMd(route.page)
      : freePath(nameFrom(idea.text), '', (name) => pagesMeant(draft, name).length > 0);
  const present = ('page' in route && draft.peek(route.page)) || '';
  const isOther = (path: string): boolean =>
    withoutMd(path) !== page && !isIn(path, layout.sourcePages) && !path.endsWith('/_tasks.md');

  const hits = await search(draft.catalog, idea.markdown, { limit: 10, kind: 'page' });
  const related = hits
    .filter(({ path, coverage }) => isOther(path) && coverage > 0)
    .slice(0, 6)
    .map(({ path }) => `- ${pageLink(draft.resolver, path)}`);
  const extracts = (await findExtracts(draft, idea.text, { enough: ENOUGH_COVERAGE }, 8))
    .filter(({ source }) => isOther(source.path))
    .slice(0, 4);
  const changeset = changesetOf({
    summary: `Distil the idea: ${clip(idea.text, 100)}`,
    quotes: extracts.map(({ source, found }, index) => ({
      id: `q${index + 1}`,
      source: source.path,
      text: found.wording,
    })),
    edits: [
      {
        op: 'page',
        page,
        ...('folder' in route && route),
        description: readProperties(present).properties.description ? '' : nameFrom(idea.text, 160),
      },
      {
        op: 'append',
        page,
        section: 'Brief',
        text: extracts.map(({ block }, index) => `${block}[^q${index + 1}]`).join('\n\n'),
      },
      { op: 'append', page, section: 'Related', text: related.filter((line) => !present.includes(line)).join('\n') },
    ],
  });
  return { changeset };
}
