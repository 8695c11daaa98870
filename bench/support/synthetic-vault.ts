import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { sourceHash } from '../../src/sources/identity.ts';
import { wiki } from './measure.ts';

const PAGES_PER_SOURCE = 10;
const PAGES_PER_TOPIC = 100;
const SYLLABLES = 'ba ce di fo gu ha ke li mo nu pa re si to vu wa xe yi zo bra cle dri flo gru sta tre pli sko'.split(
  ' ',
);

/** A seeded generator of numbers from 0 to 1. */
export function seeded(seed: number): () => number {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

export function wordAt(rank: number): string {
  const rest = Math.floor(rank / SYLLABLES.length);
  return (SYLLABLES[rank % SYLLABLES.length] ?? '') + (rest > 0 ? wordAt(rest - 1) : 'n');
}

/** A sentence whose words are as unevenly common as a language's. */
export function sentence(random: () => number): string {
  const words = Array.from({ length: 8 + Math.floor(random() * 8) }, () => wordAt(Math.floor(30_000 ** random())));
  const text = words
    .map((word, at) => (at % 3 === 1 ? `${['the', 'of', 'in', 'and'][word.length % 4]} ${word}` : word))
    .join(' ');
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

export function nameOfPage(index: number): string {
  const name = `${wordAt(500 + (index % 997))} ${wordAt(2000 + Math.floor(index / 7))}`;
  return name.charAt(0).toUpperCase() + name.slice(1);
}

/**
 * A committed vault of `pages` pages, shaped as wiki writes them: about 2 KB each, with properties, five links and
 * three footnotes. One page in ten is a source page, with its raw source beside. "Projects/Shed" has 500 inbound links.
 */
export function syntheticVault(root: string, pages: number): void {
  const random = seeded(1);
  const write = (path: string, text: string): void => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  };
  const head = (title: string, type: string, more: string): string =>
    `---\ntitle: ${title}\ndescription: ${sentence(random).slice(0, 60).trim()}\ntype: ${type}\npara: resource\nstatus: active\n` +
    `tags: [${wordAt(Math.floor(random() * 50))}]\naliases: []\ncreated: ${today}\nupdated: ${today}\n${more}changelog:\n  - "${today}: Add the page"\n---\n`;
  const today = new Date().toLocaleDateString('sv');
  const sources = Math.ceil(pages / PAGES_PER_SOURCE);
  const topical = pages - sources;
  wiki(['init', root]);

  for (let number = 0; number < sources; number++) {
    const quotes = Array.from({ length: 3 * (PAGES_PER_SOURCE - 1) }, () => sentence(random));
    const raw = `raw/articles/Article ${number}`;
    const text = `# Article ${number}\n\n${quotes.map((quote, at) => quote + (at % 3 === 2 ? '\n\n' : ' ')).join('')}`;
    write(`${raw}.md`, text);
    const citing: string[] = [];
    for (
      let at = 0, index = number * (PAGES_PER_SOURCE - 1);
      at < PAGES_PER_SOURCE - 1 && index < topical;
      at++, index++
    ) {
      const link = (): string => `[[${nameOfPage(Math.floor(random() * topical))}]]`;
      const paragraph = (note: number): string =>
        `${sentence(random)} ${sentence(random).slice(0, -1)} ${link()}.[^${note}] ${sentence(random)}`;
      const related = [
        link(),
        `[[${nameOfPage((index + 1) % topical)}]]`,
        ...(index < 500 ? ['[[Projects/Shed/_overview|Shed]]'] : []),
      ];
      const footnotes = [1, 2, 3].map(
        (note) => `[^${note}]: [[${raw}|Article ${number}]]: "${quotes[at * 3 + note - 1]}"`,
      );
      const body = `${paragraph(1)}\n\n## Details\n\n${paragraph(2)}\n\n${paragraph(3)}\n\n## Related\n\n- ${related.join('\n- ')}\n\n${footnotes.join('\n')}\n`;
      const properties = `sources:\n  - "[[${raw}]]"\nevidence: 1\nconfidence: low\n`;
      write(
        `Resources/Topic ${Math.floor(index / PAGES_PER_TOPIC)}/${nameOfPage(index)}.md`,
        head(nameOfPage(index), 'concept', properties) + body,
      );
      citing.push(`- [[${nameOfPage(index)}]]`);
    }
    const record = `source: "[[${raw}]]"\nhash: "${sourceHash(Buffer.from(text))}"\nengine: apply\n`;
    write(
      `Resources/Sources/Source - Article ${number}.md`,
      `${head(`Article ${number}`, 'source', record)}${sentence(random)}\n\n## Cited by\n\n${citing.join('\n')}\n`,
    );
  }
  write(
    'Projects/Shed/_overview.md',
    `${head('Shed', 'project', '').replace('resource', 'project')}## Goal\n\n${sentence(random)}\n`,
  );
  write('Projects/Shed/_tasks.md', '- [ ] Buy timber\n');

  const git = (...args: string[]): unknown =>
    execFileSync('git', ['-c', 'user.name=Bench', '-c', 'user.email=bench@example.com', ...args], {
      cwd: root,
      stdio: 'ignore',
    });
  // Packing in the background would disturb the timings.
  git('config', 'gc.auto', '0');
  git('add', '-A');
  git('commit', '-m', 'Add the pages');
  // Any run that changes a page writes the index.
  const edits = [{ op: 'append', page: 'Projects/Shed', section: 'Plan', text: 'Level the ground first.' }];
  wiki(['apply', '-', '--vault', root], { input: JSON.stringify({ summary: 'Add a plan', edits }) });
}
