// Installs what is missing, so that `npm start`, `npm test` and an install from git work in a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const { dependencies, devDependencies } = JSON.parse(readFileSync(new URL('package.json', root), 'utf8'));
const installed = (name) => existsSync(new URL(`node_modules/${name}/package.json`, root));

if (!Object.keys({ ...dependencies, ...devDependencies }).every(installed)) {
  console.error('Installing dependencies…');
  // During a global install from git, npm hands its `--global` down to this script, and installs no build tools.
  const command = 'npm ci --global=false --include=dev --ignore-scripts --no-audit --no-fund';
  execSync(command, { cwd: root, stdio: ['ignore', 2, 2] });
}
