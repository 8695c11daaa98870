import { textsOf } from '../../markdown/frontmatter.ts';
import { createResolver } from '../../vault/links.ts';
import { withoutMd } from '../../vault/names.ts';
import { addTo, linksThat, pagesBy, shown, someOf } from '../links.ts';
import type { Note, NoteLink } from '../note.ts';
import { note, type Problem, type Rule, type Scene } from '../rule.ts';

export const deadLink: Rule = {
  name: 'dead-link',
  severity: 'error',
  summary: 'A link that opens no file',
  reason:
    'Links resolve as they do in Obsidian, in the body, in quoted properties and in canvases, so an alias or a title is no target. Template placeholders and the `author` of a web clip are passed over.',
  advice: 'Correct the link, or write the page.',
  fixes: 'Points the link at the one page that has its name as an alias, or that git shows was renamed from it.',
  bad: [
    { 'Kiln.md': 'Load the [[Kiln shelf]] evenly.\n' },
    { 'Bisque firing.md': note('aliases: [Bisque]'), 'Kiln.md': 'First comes the [[Bisque]].\n' },
  ],
  good: [
    { 'Kiln.md': '', 'Clay.md': '[[kiln]], [oven](Kiln.md) and `[[Demo]]`.\n' },
    { 'Clip.md': note('source: https://example.com/kilns\nauthor: "[[Studio handbook]]"') },
  ],
  async check(scene: Scene): Promise<Problem[]> {
    const dead = linksThat(scene, (link, from) => !link.to && !isPlaceholder(link, from));
    if (dead.length === 0) return [];
    const withAlias = pagesBy(scene, 'aliases');
    const renamedFrom = await renames(scene);
    return dead.map(([{ path }, link]) => {
      const aliased = withAlias(withoutMd(link.target)).map((page) => page.path);
      const meant = [...new Set([...aliased, ...renamedFrom(link.target, path)])];
      const problem = { path, line: link.line, message: `${shown(link)} opens no file` };
      const [to] = meant;
      if (!to) return problem;
      if (meant.length > 1) return { ...problem, message: `${problem.message}; it could mean ${someOf(meant)}` };
      const message = `${problem.message}; it is ${aliased.length > 0 ? 'an alias' : 'a former name'} of ${to}`;
      // A link to the page that it is on would only hide the gap.
      if (to === path && !link.fragment) return { ...problem, message };
      const label = aliased.length > 0 ? withoutMd(link.target) : undefined;
      return { ...problem, message, repair: { kind: 'link', path, link, to, label } };
    });
  },
};

function isPlaceholder({ target, property }: NoteLink, { values }: Note): boolean {
  const isClip = (): boolean => textsOf([values.source, values.url]).some((value) => /^https?:\/\//.test(value));
  return /\{\{.*\}\}|<%/.test(target) || (property === 'author' && isClip());
}

/** A look-up of the files that a link would have opened under their former paths. */
async function renames({ history, catalog }: Scene): Promise<(target: string, from: string) => string[]> {
  const now = new Map<string, string[]>();
  for (const [path, { formerly }] of await history())
    for (const former of formerly) if (catalog.resolver.find(path) === path) addTo(now, former, path);
  const before = createResolver(now.keys());
  return (target, from) => before.candidates(target, from).flatMap((former) => now.get(former) ?? []);
}
