// Runs wiki on a scratch copy of the example vault. It uses no model, so it costs nothing even where a key is set.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const own = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const vault = join(mkdtempSync(join(tmpdir(), 'wiki-demo-')), 'vault');
const quoted = (word) => (/^[\w./:\\-]+$/.test(word) ? word : `"${word}"`);

function wiki(...args) {
  if (!args.includes('--quiet')) console.log(`\n$ wiki ${args.map(quoted).join(' ')}`);
  const all = [own('bin/wiki.js'), ...args, '--vault', vault, '--provider', 'offline'];
  const { status } = spawnSync(process.execPath, all, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 2);
}

cpSync(own('examples/vault'), vault, { recursive: true });
wiki('init', '--quiet');
wiki('ingest');
wiki('query', 'When should bulk fermentation stop?');
wiki('lint');

console.log(`
The vault is in ${vault}
Open that folder in Obsidian. To go on in the terminal:

  npm link                     puts \`wiki\` on your PATH
  cd ${quoted(vault)}
  wiki query "Why is my loaf dense?"
  wiki serve                   read it in a browser
  wiki undo                    take the last ingest back

With ANTHROPIC_API_KEY set, \`wiki ingest\` has a model weave the two filed sources into the pages.`);
