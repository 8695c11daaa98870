import { execFileSync, spawn } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { packagePath } from '../../src/package.ts';
import { seeded } from './synthetic-vault.ts';

const EDIT = '\nA line typed after the crash.\n';

/** Each run, with a file that it changes and that stays where it is. */
const RUNS: Record<string, [args: string[], edited: string]> = {
  ingest: [['ingest'], 'log.md'],
  distill: [['distill', '1', '--to', 'Projects/Wholemeal'], 'inbox.md'],
  archive: [['archive', 'Street fair stall'], 'Resources/Sources/Source - 2026-05-09.md'],
  merge: [['merge', 'Hydration', 'Bread flours'], 'Resources/Bread/Everyday sourdough loaf.md'],
  'lint --fix': [['lint', '--fix'], 'Resources/Bread/Mine.md'],
  undo: [['undo'], 'index.md'],
};

export interface Kill {
  run: string;
  /** Whether a journal was left, so that the next command had work to do. */
  midway: boolean;
  ending: 'old' | 'new' | 'mixed';
  /** What else was wrong afterwards. */
  problems: string[];
}

/** Every file that git could track, without the random id of a run, and without the edit. */
export function stateOf(root: string): string {
  const paths = readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(root.length + 1));
  const files = paths.filter((path) => !/^(\.git|\.wiki\/cache|\.wiki\/local)\//.test(path));
  return files
    .map(
      (path) =>
        `${path.replace(/-[0-9a-f]{12}\.txt$/, '')}\n${readFileSync(join(root, path), 'utf8').replace(EDIT, '')}`,
    )
    .sort()
    .join('\0');
}

/**
 * Kills real runs on the example vault at seeded moments: a third of them at any time, and the rest once the journal
 * exists. Half take their git with them, and after half a line is typed into a file of the run.
 */
export async function killRuns(main: string, count: number, seed: number): Promise<Kill[]> {
  const home = mkdtempSync(join(tmpdir(), 'wiki-kills-'));
  const env = { PATH: process.env.PATH, HOME: home };
  const wiki = (cwd: string, ...args: string[]) =>
    execFileSync(process.execPath, [main, ...args], { cwd, env, stdio: 'pipe' });
  const original = join(home, 'original');
  cpSync(packagePath('examples/vault'), original, { recursive: true });
  writeFileSync(join(original, 'Resources/Bread/Mine.md'), 'Feed the [[Starter]].\n');
  wiki(original, 'init');
  wiki(original, 'ingest', 'raw/articles/Keeping bread fresh.md');

  const root = join(home, 'copy');
  const journal = join(root, '.wiki/local/journal');
  const start = (args: string[]) => {
    rmSync(root, { recursive: true, force: true, maxRetries: 5 });
    cpSync(original, root, { recursive: true });
    const child = spawn(process.execPath, [main, ...args], { cwd: root, env, stdio: 'ignore', detached: true });
    const untilJournal = async () => {
      while (child.exitCode === null && !existsSync(journal)) await sleep(1);
    };
    return { child, untilJournal, exited: new Promise((resolve) => child.on('exit', resolve)) };
  };

  const timed = [];
  for (const [run, [args, edited]] of Object.entries(RUNS)) {
    // The quickest of a few, since a moment that comes after a run has ended tests nothing.
    const timing = { wholeMs: Infinity, writingMs: Infinity };
    for (let round = 0; round < (count > 100 ? 5 : 1); round++) {
      const { untilJournal, exited } = start(args);
      const began = performance.now();
      await untilJournal();
      const writing = performance.now();
      await exited;
      timing.wholeMs = Math.min(timing.wholeMs, performance.now() - began);
      timing.writingMs = Math.min(timing.writingMs, performance.now() - writing);
    }
    timed.push({ run, args, edited, ...timing, whole: stateOf(root) });
  }

  const random = seeded(seed);
  const old = stateOf(original);
  const kills: Kill[] = [];
  for (let number = 0; number < count; number++) {
    const { run, args, edited, wholeMs, writingMs, whole } = timed[number % timed.length];
    const [isAimed, share, withGit, isEdited] = [random() < 2 / 3, random(), random() < 0.5, random() < 0.5];
    const { child, untilJournal, exited } = start(args);
    if (isAimed) await untilJournal();
    await sleep(share * (isAimed ? writingMs : wholeMs));
    if (child.exitCode === null) process.kill(withGit ? -child.pid : child.pid, 'SIGKILL');
    await exited;
    const midway = existsSync(join(journal, 'run.json'));
    if (isEdited) appendFileSync(join(root, edited), EDIT);
    wiki(root, 'status');

    const state = stateOf(root);
    const dirty = execFileSync('git', ['status', '--porcelain', '-z'], { cwd: root, env, encoding: 'utf8' })
      .split('\0')
      .filter((line) => line && !(isEdited && line === ` M ${edited}`));
    const problems = [
      ...dirty.map((line) => `git is not clean: ${line}`),
      ...readdirSync(join(root, '.git'), { recursive: true })
        .filter((name) => String(name).endsWith('.lock'))
        .map((name) => `${name} was left`),
      ...(isEdited && !readFileSync(join(root, edited), 'utf8').includes(EDIT) ? ['the edit was lost'] : []),
    ];
    kills.push({ run, midway, ending: state === old ? 'old' : state === whole ? 'new' : 'mixed', problems });
  }
  rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  return kills;
}
