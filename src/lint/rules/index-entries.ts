import type { Summary } from '../../catalog/note.ts';
import { pageSummaries } from '../../catalog/notes.ts';
import { catalogLines, INDEX_END, INDEX_START, indexEntry } from '../../change/index-and-log.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { digest } from '../../vault/vault.ts';
import type { LintContext } from '../context.ts';
import { storedMark, storeMark } from '../lint-part.ts';
import { MARK } from '../outlines.ts';
import { shown } from '../pages.ts';
import { note, type Problem, type Rule } from '../rule.ts';

const KILN = { 'Resources/Kiln.md': note('description: An oven for clay') };
const indexOf = (entry: string): string => `${INDEX_START}\n\n## Resources\n\n${entry}\n\n${INDEX_END}\n`;

export const indexEntries: Rule = {
  name: 'index',
  severity: 'warning',
  summary: 'A missing or stale entry in the index',
  reason:
    'The index is the first thing that a model reads, and pages that you add, rename or delete by hand leave it behind. A page that you list outside the markers needs no generated entry. A folder that is not yet a vault needs no index.',
  advice: 'Run `wiki lint --fix`.',
  fixes: 'Writes the part between the markers anew.',
  bad: [{ ...KILN, 'index.md': indexOf('- [[Wheel]] — For throwing') }],
  good: [{ ...KILN, 'index.md': indexOf('- [[Kiln]] — An oven for clay') }],
  reach: { spansVault: true },
  check(context: LintContext): Problem[] {
    const { vault, index, catalog, outlines, inView } = context;
    if (!vault.managed || index?.note.unreadable) return [];
    const listed = new Set(index?.note.links.map(({ to }) => to));
    const { summaries } = outlines.columns;
    // Most edits change no entry, and making them all takes long.
    const state = [
      index?.generated?.text ?? '',
      JSON.stringify([vault.config, ...listed]),
      outlines.places.paths.join('\n'),
      new Uint8Array(summaries.buffer),
    ]
      .map((part) => digest(part, 16))
      .join('');
    if (storedMark(catalog.sql, 'sound index') === state) return [];
    const unseen = outlines.marked(MARK.outlined).some((path) => !inView.has(path)) ? pageSummaries(catalog) : [];
    const described = new Map(unseen.map((page) => [page.path, page]));
    const pages = catalog.files.flatMap(({ path, kind, hidden }) =>
      kind === 'page' && !hidden && !listed.has(path) ? (inView.get(path) ?? described.get(path) ?? []) : [],
    );
    const found = index?.generated
      ? differences(context, pages, index.generated)
      : pages.length > 0
        ? [{ line: 1, message: `The index has no generated part, and lacks ${pages.length} of the vault's pages` }]
        : [];
    if (found.length === 0) storeMark(catalog.sql, 'sound index', state);
    return found.map((problem) => ({ ...problem, path: vault.layout.index, repair: { kind: 'index' } }));
  },
};

function differences(
  { vault: { layout }, catalog: { resolver } }: LintContext,
  pages: (Summary & { unreadable?: string })[],
  { text: generated, line: first }: { text: string; line: number },
): Omit<Problem, 'path'>[] {
  const lines = generated.split(/\r?\n/);
  const expected = [INDEX_START, ...catalogLines(layout, resolver, pages), '', INDEX_END].join('\n');
  if (expected === lines.join('\n')) return [];

  const present = new Set(lines);
  const entries = new Map(pages.map((page) => [indexEntry(resolver, page), page]));
  const unlisted = new Map([...entries].filter(([entry]) => !present.has(entry)).map(([, page]) => [page.path, page]));
  const problems: Omit<Problem, 'path'>[] = [];
  for (const [at, text] of lines.entries()) {
    const link = text.startsWith('- ') && !entries.has(text) && scan(text, { frontmatter: false }).links[0];
    if (!link) continue;
    const path = resolver.resolve(link.target, layout.index) ?? '';
    const page = unlisted.get(path);
    unlisted.delete(path);
    // Of a note that was not read, the right description is not known.
    if (page?.unreadable) continue;
    const fault = page
      ? 'is out of date'
      : path
        ? 'does not belong in the generated part'
        : 'is for a page that is gone';
    problems.push({ line: first + at, message: `The entry ${shown(link)} ${fault}` });
  }
  for (const path of unlisted.keys()) problems.push({ line: first, message: `${path} has no entry` });
  if (problems.length > 0 || pages.some(({ unreadable }) => unreadable)) return problems;
  return [{ line: first, message: 'The entries are not in the order, or under the headings, of their pages' }];
}
