import { isLive, isSourcePage } from '../note.ts';
import type { Problem, Rule, Scene } from '../rule.ts';

const MAX_LINES = 500;
const CONFIG = { '.wiki/config.yaml': 'lint:\n  max_lines: 2\n' };

export const tooLong: Rule = {
  name: 'too-long',
  severity: 'warning',
  summary: 'A page of too many lines',
  reason: `A page past \`lint.max_lines\` (${MAX_LINES}) is usually about several things, and crowds others out of a prompt.`,
  advice: 'Move a section to a page of its own, as with `wiki edit`.',
  bad: [{ ...CONFIG, 'Clays.md': '- Earthenware\n- Stoneware\n- Porcelain\n' }],
  good: [{ ...CONFIG, 'Clays.md': '- Earthenware\n- Stoneware\n' }],
  check({ pages, vault }: Scene): Problem[] {
    const most = vault.config.lint?.max_lines ?? MAX_LINES;
    return pages
      .filter((page) => (page.lines ?? 0) > most && isLive(vault.layout, page) && !isSourcePage(page))
      .map(({ path, lines }) => ({
        path,
        line: most + 1,
        message: `The page has ${lines} lines; expected at most ${most}`,
      }));
  },
};
