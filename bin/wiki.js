#!/usr/bin/env node
// Source maps must be on before the code loads, and reading them slows the start.
if (process.argv.includes('--debug')) process.setSourceMapsEnabled(true);
await import('../dist/main.js');
