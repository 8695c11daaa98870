import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, transform } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

const OUTPUT = {
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
  // A third smaller, and so quicker to load. Names are kept.
  minifyWhitespace: true,
  legalComments: 'none',
  // For the stack traces of `--debug`, which need names and lines but no code.
  sourcemap: true,
  sourcesContent: false,
};

// A library is installed or bundled, never both. Those under `dependencies` are installed, and load when they are
// used. Those under `devDependencies` are bundled: wiki uses a small part of each, and whole they would double the
// installed size.
const BUNDLE = {
  ...OUTPUT,
  absWorkingDir: root,
  bundle: true,
  metafile: true,
  external: Object.keys(manifest.dependencies),
};

// These are slow to load and seldom needed. They are called synchronously, so `import()` cannot put that off. Each gets
// a bundle of its own, which loads when one of its names is first used.
const SELDOM_USED = {
  yaml: 'yaml',
  entities: 'entities/decode',
  rrule: 'rrule',
  'config-check': './src/vault/config-check.ts',
  spellings: './src/text/numbers/spellings.ts',
};

function loadAtFirstUse(outdir) {
  return {
    name: 'load-at-first-use',
    setup(builder) {
      for (const [name, from] of Object.entries(SELDOM_USED)) {
        const filter = new RegExp(from.startsWith('.') ? `/${name}\\.ts$` : `^${from}$`);
        builder.onResolve({ filter, namespace: 'file' }, ({ importer }) =>
          importer.startsWith(join(root, 'src')) ? { path: name, namespace: 'late' } : undefined,
        );
      }
      builder.onResolve({ filter: /./, namespace: 'late' }, ({ path }) => ({ path, external: true }));
      builder.onLoad({ filter: /./, namespace: 'late' }, ({ path }) => ({
        contents: `let loaded;
          for (const key of ${JSON.stringify(Object.keys(createRequire(import.meta.url)(join(outdir, `${path}.cjs`))))})
            Object.defineProperty(exports, key, { enumerable: true, get: () => (loaded ??= require('./${path}.cjs'))[key] });`,
      }));
    },
  };
}

// esbuild makes a chunk for each set of on-demand parts that share code, and a search would load thirty. If every
// such part imports all that a search needs, that code is shared by the same set, and lands in one chunk.
const CORE = ['cli/dispatch.ts', 'cli/commands/search.ts', 'catalog/read-note.ts', 'search/read-entry.ts'].map((path) =>
  join(root, 'src', path),
);
// The second thread of a cold run counts as such a part.
const SECOND_READER = './src/cli/second-reader.ts';
const oneCoreChunk = {
  name: 'one-core-chunk',
  setup(builder) {
    builder.onResolve({ filter: /^\..*\.ts$/ }, ({ kind, path, resolveDir }) =>
      kind === 'dynamic-import' || (kind === 'entry-point' && path === SECOND_READER)
        ? { path: relative(root, join(resolveDir, path)), namespace: 'part' }
        : undefined,
    );
    builder.onLoad({ filter: /./, namespace: 'part' }, ({ path }) => ({
      resolveDir: root,
      contents: [
        ...CORE.map((file) => `import ${JSON.stringify(file)};`),
        `export * from ${JSON.stringify(join(root, path))};`,
      ].join(''),
    }));
  },
};

// zod has its messages in some fifty languages, which every run with a model would load.
const englishOnly = {
  name: 'english-only',
  setup(builder) {
    builder.onLoad({ filter: /[/\\]zod[/\\]v4[/\\]locales[/\\]index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    }));
  },
};

// Node loads CommonJS much sooner than ES modules, but esbuild splits only those into chunks.
async function writeAsCommonJs({ path, text }) {
  const { code, map } = await transform(text, {
    ...OUTPUT,
    format: 'cjs',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '__fileUrl' },
    banner: `"use strict";${text.includes('import.meta.url') ? 'const __fileUrl=require("node:url").pathToFileURL(__filename).href;' : ''}`,
  });
  writeFileSync(path, `${code}//# sourceMappingURL=${relative(join(path, '..'), path)}.map\n`);
  writeFileSync(`${path}.map`, map);
}

const AS_COMMON_JS = { outExtension: { '.js': '.cjs' }, sourcemap: 'inline', write: false };
const AS_MODULES = {
  banner: {
    js: "import{createRequire as __requireFrom}from'node:module';const require=__requireFrom(import.meta.url);",
  },
};

/**
 * Bundles entry points of the package into `outdir`, with one chunk for each part that loads on demand. Each becomes
 * `NAME.cjs`, or with `asModules`, which is for a script that has `await` at its top level, `NAME.js`.
 */
export async function bundle(outdir, entryPoints = { main: 'src/cli/bin.ts' }, { asModules = false } = {}) {
  const alone = { ...SELDOM_USED, 'code-cache': './src/cli/code-cache.ts' };
  const late = await build({ ...BUNDLE, entryPoints: alone, outdir, outExtension: { '.js': '.cjs' } });
  const chunks = await build({
    ...BUNDLE,
    entryPoints: { ...entryPoints, 'second-reader': SECOND_READER },
    outdir,
    format: 'esm',
    splitting: true,
    ...(asModules ? AS_MODULES : AS_COMMON_JS),
    plugins: [loadAtFirstUse(outdir), oneCoreChunk, englishOnly],
  });
  if (!asModules) await Promise.all(chunks.outputFiles.map(writeAsCommonJs));
  return [late, chunks];
}

/** Builds the command in a folder of its own inside the package, and returns the file that starts it. */
export async function commandIn(folder, moreEntryPoints = {}) {
  await bundle(join(folder, 'dist'), { main: 'src/cli/bin.ts', ...moreEntryPoints });
  cpSync(join(root, 'bin'), join(folder, 'bin'), { recursive: true });
  return join(folder, 'bin', 'wiki.js');
}
