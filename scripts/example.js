// Builds examples/vault with the product, from the sources and replies beside it.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { own, replyFor, SOURCES } from './recorded-replies.js';

const home = mkdtempSync(join(tmpdir(), 'wiki-example-'));
const vault = join(home, 'vault');
const env = { PATH: process.env.PATH, HOME: home, WIKI_VAULT: vault };
const wiki = (...args) => execFileSync(process.execPath, [own('bin/wiki.js'), ...args], { env, stdio: 'inherit' });

wiki('init', vault, '--quiet');
cpSync(own('examples/sources'), join(vault, 'raw'), { recursive: true });
wiki(
  'new',
  'project',
  'Street fair stall',
  '--goal',
  'Sell a batch of good loaves at the street fair, without staying up all night.',
);
wiki('new', 'area', 'Home baking', '--goal', 'A lively starter, fresh flour, and an oven that I understand.');
for (const source of SOURCES.slice(0, -1)) {
  writeFileSync(join(home, 'reply.json'), replyFor(source, vault, env));
  wiki('apply', join(home, 'reply.json'));
}
wiki('tasks', 'add', 'Buy wholemeal flour', '--project', 'Home baking');
wiki('capture', 'Try a half wholemeal loaf, and work out how much more water it needs');
wiki('capture', 'Make a warm box, so that the first rise is quicker on cold mornings');

rmSync(own('examples/vault'), { recursive: true, force: true });
cpSync(vault, own('examples/vault'), {
  recursive: true,
  filter: (path) => !/[/\\](\.git|\.wiki[/\\](cache|local))$/.test(path),
});
rmSync(home, { recursive: true });
