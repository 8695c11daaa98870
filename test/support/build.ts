import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { bundle } from '../../scripts/bundle.js';

// Each test run has its own build, so that it tests today's source and a rebuild elsewhere cannot disturb it.
export default async function setup(project) {
  mkdirSync('.cache', { recursive: true });
  const folder = mkdtempSync(resolve('.cache/test-'));
  await bundle(folder);
  project.provide('wikiMain', join(folder, 'main.js'));
  return () => rmSync(folder, { recursive: true, force: true });
}
