import { execFileSync, spawn } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, inject, onTestFinished } from 'vitest';

export interface RunOptions {
  env?: Record<string, string>;
  input?: string | Buffer;
  cwd?: string;
  /** Start it in a process group of its own. */
  detached?: boolean;
  /** Options for node itself. */
  node?: string[];
}

/** A folder that is removed when the test ends. */
export function scratch() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'wiki-test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** Starts the built command with a clean environment. `done` resolves when it has exited. */
export function startWiki(args: string[], { env, input, cwd, detached, node = [] }: RunOptions) {
  const child = spawn(process.execPath, [...node, inject('wikiMain'), ...args], {
    cwd,
    detached,
    env: { PATH: process.env.PATH, TZ: process.env.TZ, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  child.stdin.on('error', () => {}).end(input);
  const done = new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on('close', (code) => resolve({ code, ...output })),
  );
  return { child, output, done };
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
    start: (args: string[], options: RunOptions = {}) =>
      startWiki(args, { cwd: root, ...options, env: { HOME: home, ...self.env, ...options.env } }),
    run: (args: string[], options?: RunOptions) => self.start(args, options).done,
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
          env: { PATH: process.env.PATH, HOME: home },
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

let blank: Promise<string> | undefined;
afterAll(async () => {
  if (blank) rmSync(await blank, { recursive: true, force: true });
  blank = undefined;
});

/** A vault as `wiki init` makes it, with these files committed by its user. */
export async function newVault(files: Record<string, string | Uint8Array> = {}) {
  blank ??= (async () => {
    const folder = mkdtempSync(join(tmpdir(), 'wiki-blank-'));
    const { code, stderr } = await startWiki(['init', 'vault'], { cwd: folder, env: { HOME: folder } }).done;
    expect(code, stderr).toBe(0);
    return folder;
  })();
  const vault = folderAt();
  cpSync(join(await blank, 'vault'), vault.root, { recursive: true, filter: (path) => !path.endsWith('/.wiki/cache') });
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
