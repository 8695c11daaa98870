#!/usr/bin/env node
const nodeModule = require('node:module');

// Source maps must be on before the code loads, and reading them slows the start.
if (process.argv.includes('--debug')) process.setSourceMapsEnabled(true);
else if (nodeModule.enableCompileCache) nodeModule.enableCompileCache();
else if (
  process.version.startsWith('v20.') &&
  !process.argv.includes('--help') &&
  !process.env.NODE_DISABLE_COMPILE_CACHE
)
  require('../dist/code-cache.cjs').useCodeCache(process.argv[2] ?? '');

const start = () => require('../dist/main.cjs');

// Node 22 cannot `require` an ES module before 22.12. There, the libraries that come in no other form are loaded first.
const ES_ONLY = [
  'chokidar',
  'devlop',
  'hast-util-to-html',
  'rehype-sanitize',
  'remark',
  'remark-gfm',
  'remark-rehype',
  'unified',
];
async function preload(name) {
  require.cache[require.resolve(name)] = { loaded: true, exports: { ...(await import(name)), __esModule: true } };
}

if (process.features.require_module) start();
else Promise.all(ES_ONLY.map(preload)).then(start);
