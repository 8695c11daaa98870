// Bundles and runs one benchmark: node scripts/bench.js NAME [ARGUMENT...]
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle, commandIn } from './bundle.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const [name = 'speed', ...rest] = process.argv.slice(2);
if (!existsSync(join(root, 'bench', `${name}.ts`))) {
  console.error(`There is no benchmark "${name}". Name a file in bench/, without its extension.`);
  process.exit(2);
}

mkdirSync(join(root, '.cache'), { recursive: true });
const folder = mkdtempSync(join(root, '.cache', 'bench-'));
try {
  await bundle(join(folder, 'bench'), { main: `bench/${name}.ts` }, { asModules: true });

  // A benchmark finds the built command at WIKI_MAIN, and sees no key or setting of this machine.
  const env = { PATH: process.env.PATH, HOME: folder, WIKI_MAIN: await commandIn(join(folder, 'wiki')) };
  const { status } = spawnSync(process.execPath, [join(folder, 'bench', 'main.js'), ...rest], {
    stdio: 'inherit',
    env,
  });
  process.exitCode = status ?? 2;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
