import type { Note } from '../../catalog/note.ts';
import { isTopic, type LintContext } from '../context.ts';
import { isFrontPage } from '../pages.ts';
import type { Problem, Rule } from '../rule.ts';

/** People reach these by their folder, their number or their question. */
const ENTRY_TYPES = ['project', 'area', 'decision', 'answer', 'brief'];

export const orphan: Rule = {
  name: 'orphan',
  severity: 'warning',
  summary: 'A page that nothing links to',
  reason:
    'Nobody comes upon it while reading. A link in your own part of the index counts; the generated part and the log do not, since they name every page. Projects, areas, decisions, saved answers, source pages, READMEs and archived pages are exempt, as is a note that a property files under another, such as `categories: "[[Books]]"`.',
  advice: 'Link to it from a related page, or archive it.',
  bad: [{ 'Kiln.md': 'Fires [[Clay]].\n', 'Clay.md': '' }],
  good: [{ 'Kiln.md': 'Fires [[Clay]].\n', 'Clay.md': '', 'index.md': 'Start at [[Kiln]].\n' }],
  reach: { spansVault: true, keeps: (page) => (needsLink(page) ? 1 : undefined) },
  check(context: LintContext): Problem[] {
    const unreached = new Set(context.outlines.unreached(orphan.name));
    for (const { to = '' } of context.index?.note.links ?? []) unreached.delete(to);

    return [...unreached].map((path) => ({
      path,
      line: 1,
      message: 'No other note links to this page',
      fromOutline: true,
    }));
  },
};

function needsLink(page: Note): boolean {
  const { path, links, properties } = page;
  const isFiled = links.some(
    ({ to, property }) => to && to !== path && property && /^(categor(y|ies)|up|parents?|moc)$/i.test(property),
  );
  return isTopic(page) && !isFiled && !isFrontPage(path) && !ENTRY_TYPES.includes(String(properties.type));
}
