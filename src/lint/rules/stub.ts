import { CODE_PROPERTIES, isBlank } from '../../vault/property-rules.ts';
import { isFolderNote, isLive, isSourcePage, type Note, statusOf } from '../note.ts';
import { note, type Problem, type Rule, type Scene } from '../rule.ts';

const STUB_WORDS = 15;
const USUAL = new Set([...CODE_PROPERTIES, 'id', 'title', 'description', 'type', 'status', 'tags', 'aliases']);

export const stub: Rule = {
  name: 'stub',
  severity: 'warning',
  summary: 'A page with next to nothing on it',
  reason: `It hides a gap: links to it look alive. A stub has fewer than \`lint.stub_words\` words (${STUB_WORDS}), and no citation, embed, query or code. A record with three or more properties of your own is no stub, nor are projects, task lists, source pages and proposed decisions.`,
  advice: 'Write it, ingest a source for it, or merge it into another page.',
  bad: [{ 'Raku.md': '# Raku\n\nTo do.\n' }],
  good: [{ 'Stoneware.md': note('supplier: Claybank\ncone: 6\nshrinkage: 12') }, { 'Books.md': '![[Books.base]]\n' }],
  check({ pages, vault }: Scene): Problem[] {
    const fewest = vault.config.lint?.stub_words ?? STUB_WORDS;
    return pages
      .filter((page) => (page.words ?? 0) < fewest && isLive(vault.layout, page) && !hasOtherWorth(page))
      .map(({ path, words }) => ({
        path,
        line: 1,
        message: `The page has ${words === 1 ? '1 word' : `${words} words`}; expected ${fewest} or more`,
      }));
  },
};

function hasOtherWorth(page: Note): boolean {
  if (page.quoted || page.showsMore || isFolderNote(page.path) || isSourcePage(page)) return true;
  const own = Object.entries(page.properties ?? {}).filter(([key, value]) => !USUAL.has(key) && !isBlank(value));
  return own.length >= 3 || statusOf(page.values) === 'proposed';
}
