import type { Note, NoteLink } from '../../catalog/note.ts';
import { someOf } from '../../text/plural.ts';
import { folderOf } from '../../vault/names.ts';
import type { LintContext } from '../context.ts';
import { differInLanguage, linksThat, shown } from '../pages.ts';
import type { Problem, Rule } from '../rule.ts';

export const ambiguousLink: Rule = {
  name: 'ambiguous-link',
  severity: 'warning',
  summary: 'A link that could mean several files',
  reason:
    'Obsidian picks one by where the files are, so a new file or a move can redirect the link unseen. A link that opens a note in its own folder, or a page whose only namesakes are sources or translations, is clear enough.',
  advice: 'Write the path of the file that you mean.',
  fixes:
    'Points a link that a source has captured back at the one page of that name, if git shows that the page came first.',
  bad: [{ 'Pottery/Glaze.md': '', 'Baking/Glaze.md': '', 'Kiln.md': 'Melts the [[Glaze]].\n' }],
  good: [{ 'Pottery/Glaze.md': '', 'Baking/Glaze.md': '', 'Kiln.md': 'Melts the [[Pottery/Glaze|glaze]].\n' }],
  async check(context: LintContext): Promise<Problem[]> {
    const problems: Problem[] = [];
    for (const [from, link] of linksThat(context, ({ namesakes }) => namesakes)) {
      const others = rivals(context, from, link);
      if (others.length === 0) continue;
      const { path } = from;
      const to = await capturedPage(context, from, link);
      const message = `${shown(link)} opens ${link.to}, but could mean ${someOf(others)}`;
      problems.push({ path, line: link.line, message, repair: to ? { kind: 'link', path, link, to } : undefined });
    }
    return problems;
  },
};

function rivals(
  { vault: { layout }, notes }: LintContext,
  from: Note,
  { to = '', namesakes = [] }: NoteLink,
): string[] {
  if (folderOf(to) === folderOf(from.path)) return [];
  const opensPage = layout.kindOf(to) === 'page';
  const isForeign = (path: string): boolean => {
    const other = notes.get(path);
    return other !== undefined && differInLanguage(from, other);
  };
  return namesakes.filter(
    (path) => !(opensPage && layout.kindOf(path) !== 'page') && (isForeign(to) || !isForeign(path)),
  );
}

/** The page that a bare link opened until a source of the same name arrived. */
async function capturedPage(
  { vault: { layout }, history }: LintContext,
  from: Note,
  link: NoteLink,
): Promise<string | undefined> {
  const { to = '', namesakes = [], target, property = '' } = link;
  const [page, other] = namesakes.filter((path) => layout.kindOf(path) === 'page');
  // A page that names its namesake, quotes it or lists it as a source may well mean the source.
  if (!page || other || page === from.path || from.quoted?.includes(target) || /^sources?$/.test(property))
    return undefined;
  if (target.includes('/') || layout.kindOf(to) !== 'source') return undefined;
  const files = await history();
  const arrived = (path: string): number => files.get(path)?.arrived ?? Infinity;
  return arrived(page) < arrived(to) ? page : undefined;
}
