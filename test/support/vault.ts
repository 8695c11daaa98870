import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, inject, onTestFinished } from 'vitest';
import { digest } from '../../src/vault/vault.ts';
import { cleanEnv, launchWiki, type RunOptions, type StartOptions, startWiki } from './command.ts';

/** A folder that is removed when the test ends. */
export function scratch() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'wiki-test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** A folder with a scratch HOME, and ways to run `wiki` and `git` in it. It is no vault yet. */
export function folderAt(root = join(scratch(), 'vault'), home = scratch()) {
  mkdirSync(root, { recursive: true });
  const self = {
    root,
    home,
    /** Added to every run, such as a mock's address. */
    env: {} as Record<string, string>,
    path: (path: string) => join(root, path),
    has: (path: string) => existsSync(join(root, path)),
    read: (path: string) => readFileSync(join(root, path), 'utf8'),
    write(path: string, content: string | Uint8Array) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), content);
    },
    writeUserConfig(yaml: string) {
      mkdirSync(join(home, '.config/wiki'), { recursive: true });
      writeFileSync(join(home, '.config/wiki/config.yaml'), yaml);
    },
    start: (args: string[], options: StartOptions = {}) =>
      startWiki(args, { cwd: root, ...options, env: { HOME: home, ...self.env, ...options.env } }),
    launch: (args: string[], options: RunOptions = {}) =>
      launchWiki(args, { cwd: root, ...options, env: { HOME: home, ...self.env, ...options.env } }),
    run: (args: string[], options?: RunOptions) => self.launch(args, options).done,
    /** Launches a command that runs until it is interrupted, which it is when the test ends. */
    service(args: string[], options?: RunOptions) {
      const running = self.launch(args, options);
      onTestFinished(async () => {
        running.interrupt();
        await running.done;
      });
      return running;
    },
    /** Runs with `--json`, and returns the parsed output with the exit code and standard error. */
    async json(args: string[], options?: RunOptions) {
      const { code, stdout, stderr } = await self.run(['--json', ...args], options);
      expect(stdout, stderr).toMatch(/^\{/);
      return { ...JSON.parse(stdout), code, stderr };
    },
    /** The same, for a run that must succeed. */
    async ok(args: string[], options?: RunOptions) {
      const result = await self.json(args, options);
      expect(result.code, result.stderr).toBe(0);
      return result;
    },
    apply: (changeset: object, ...args: string[]) =>
      self.json(['apply', '-', ...args], { input: JSON.stringify(changeset) }),
    git: (...args: string[]) =>
      execFileSync(
        'git',
        ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'core.quotepath=false', ...args],
        {
          cwd: root,
          env: cleanEnv({ HOME: home }),
          encoding: 'utf8',
          stdio: 'pipe',
        },
      ).trimEnd(),
    commitAll(message = 'By hand') {
      self.git('add', '-A');
      self.git('commit', '-m', message);
    },
    commits: () => Number(self.git('rev-list', '--count', 'HEAD')),
    /** Every file that git could track, with its bytes. */
    snapshot() {
      const paths = readdirSync(root, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => join(entry.parentPath, entry.name).slice(root.length + 1));
      const kept = paths.filter((path) => !/^(\.git|\.wiki\/cache|\.wiki\/local)\//.test(path)).sort();
      return Object.fromEntries(kept.map((path) => [path, readFileSync(join(root, path), 'latin1')]));
    },
  };
  return self;
}

export type TestVault = ReturnType<typeof folderAt>;

/** A copy of a folder without its cache, which a copy would have to make anew anyway. */
export function copyOf(root: string) {
  const copy = folderAt();
  cpSync(root, copy.root, { recursive: true, filter: (path) => !/\/\.wiki\/cache$|\.sample$/.test(path) });
  return copy;
}

/** A copy of the vault that `build` makes. It is built once in a test run for each `key`. */
export async function fixture(key: unknown, build: () => Promise<{ root: string }>) {
  const kept = join(inject('fixtures'), digest(JSON.stringify(key), 16));
  if (!existsSync(kept)) {
    const { root } = await build();
    try {
      renameSync(root, kept);
    } catch (error) {
      // Another worker may have built it meanwhile.
      if (!existsSync(kept)) throw error;
    }
  }
  return copyOf(kept);
}

/** A vault as `wiki init` makes it, with these files committed by its user. */
export async function newVault(files: Record<string, string | Uint8Array> = {}) {
  const vault = await fixture('blank', async () => {
    const blank = folderAt();
    await blank.ok(['init']);
    // One pack is quicker to copy than a folder for each object.
    blank.git('repack', '-adn');

    return blank;
  });
  for (const [path, content] of Object.entries(files)) vault.write(path, content);
  if (Object.keys(files).length > 0) vault.commitAll();
  return vault;
}

/** Waits for something that another process will do. */
export async function until(condition: () => unknown) {
  await expect.poll(condition, { timeout: 120_000, interval: 20 }).toBeTruthy();
}

export function today() {
  return new Date().toLocaleDateString('sv');
}
