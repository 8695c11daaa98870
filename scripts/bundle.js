import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

// Everyday commands load these, and one bundled file loads faster than many small ones.
// The other dependencies are large or native, and load from node_modules only when used.
const BUNDLED = ['commander', 'diff', 'picocolors', 'porter2', 'simple-git', 'yaml', 'zod'];

/** Bundles an entry point of the package into `outdir`, one chunk for each part that loads on demand. */
export function bundle(outdir, entry = 'src/cli/main.ts') {
  return build({
    absWorkingDir: root,
    entryPoints: { main: entry },
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    external: Object.keys(manifest.dependencies).filter((name) => !BUNDLED.includes(name)),
    banner: {
      js: "import{createRequire as __requireFrom}from'node:module';const require=__requireFrom(import.meta.url);",
    },
    logLevel: 'warning',
  });
}
