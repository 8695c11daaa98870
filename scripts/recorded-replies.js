// The model-written replies in examples/replies, and how to apply one.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const own = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** The source of each reply, in order. The last is left for the demo. */
export const SOURCES = [
  'raw/articles/Sourdough class handout.md',
  'raw/articles/Why your loaf is dense.md',
  'raw/articles/Mill leaflet on flour.md',
  'raw/journals/2026-05-09.md',
  'raw/conversations/Notes from the rye workshop.md',
];

/** A source's reply, with the `base` that ties its sentence numbers to the prompt that this vault gives. */
export function replyFor(source, vault, env = process.env) {
  const args = [own('bin/wiki.js'), 'ingest', source, '--prompt', '--json', '--vault', vault];
  const { base } = JSON.parse(execFileSync(process.execPath, args, { cwd: vault, env }));
  const reply = JSON.parse(readFileSync(own(`examples/replies/${SOURCES.indexOf(source) + 1}.json`), 'utf8'));
  return JSON.stringify({ ...reply, base });
}
