import { execFileSync } from 'node:child_process';
import { appendFileSync, chmodSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { potteryVault } from '../support/pottery.ts';
import { fixture, folderAt, scratch, type TestVault } from '../support/vault.ts';

export function bareRepository() {
  const remote = folderAt(join(scratch(), 'team.git'));
  remote.git('init', '--bare', '--initial-branch=main');
  return remote;
}

export function cloneOf(remote: TestVault, name: string) {
  const clone = folderAt();
  clone.git('clone', remote.root, '.');
  signIn(clone, name);
  return clone;
}

export function signIn(clone: TestVault, name: string) {
  appendFileSync(clone.path('.git/config'), `[user]\n\tname = ${name}\n\temail = ${name}@example.com\n`);
}

/**
 * Two clones of a bare repository, in which "Firing basics" has been ingested. `prepare` takes them further, and is
 * run once for all the tests that give the same one. What it returns is handed on.
 */
export async function team(files: Record<string, string | Uint8Array> = {}, prepare?: (clones) => Promise<unknown>) {
  const membersOf = ({ path }: TestVault) => ({
    remote: folderAt(path('team.git')),
    a: folderAt(path('a')),
    b: folderAt(path('b')),
  });
  const copy = await fixture(['team', files, String(prepare)], async () => {
    const folder = folderAt();
    const { remote, a, b } = membersOf(folder);
    cpSync((await potteryVault(files)).root, a.root, { recursive: true });
    remote.git('clone', '--bare', a.root, '.');
    b.git('clone', remote.root, '.');
    a.git('remote', 'add', '--fetch', 'origin', '../team.git');
    a.git('branch', '--set-upstream-to', 'origin/main');
    b.git('remote', 'set-url', 'origin', '../team.git');
    signIn(a, 'first');
    signIn(b, 'second');
    folder.write('prepared.json', JSON.stringify((await prepare?.({ remote, a, b })) ?? {}));
    return folder;
  });
  return { ...membersOf(copy), ...JSON.parse(copy.read('prepared.json')) };
}

/** `a` pushes, `b` merges, and `a` follows. Returns the report of the merge. */
export async function meet(a: TestVault, b: TestVault, ...flags: string[]) {
  await a.ok(['sync']);
  const report = await b.ok(['sync', ...flags]);
  await a.ok(['sync']);
  expect(a.git('rev-parse', 'HEAD')).toBe(b.git('rev-parse', 'HEAD'));
  expect(b.git('status', '--porcelain')).toBe('');
  return report;
}

export async function applied(vault: TestVault, changeset: object, source?: string) {
  const result = await vault.apply(changeset, ...(source ? ['--source', source] : []));
  expect(result.code, result.stderr).toBe(0);
  return result;
}

export function edit(vault: TestVault, path: string, from: string | RegExp, to: string) {
  expect(vault.read(path)).toMatch(from);
  vault.write(path, vault.read(path).replace(from, to));
}

export async function lintErrors(vault: TestVault) {
  const { findings } = await vault.json(['lint', '--no-log']);
  return findings.filter(({ severity, rule }) => severity === 'error' || rule.startsWith('index'));
}

/** The footnotes of the markers that directly follow a sentence. */
export function footnotesAfter(text: string, sentence: string) {
  expect(text).toContain(sentence);
  const markers = /^(\[\^\w+\])*/.exec(text.slice(text.indexOf(sentence) + sentence.length))?.[0] ?? '';
  const ids = markers.match(/\[\^\w+\]/g) ?? [];
  return ids.flatMap((id) => text.split('\n').filter((line) => line.startsWith(`${id}:`))).join('\n');
}

export function script(folder: TestVault, path: string, lines: string) {
  folder.write(path, `#!/bin/sh\n${lines}\n`);
  chmodSync(folder.path(path), 0o755);
  return folder.path(path);
}

/** The environment for a stand-in for git, which runs `lines` before the first fast-forward. */
export function beforeFastForward(lines: string) {
  const bin = folderAt();
  const real = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
  const once = `case "$*" in *--ff-only*) if mkdir '${bin.path('done')}' 2>/dev/null; then\n${lines}\nfi;; esac`;
  script(bin, 'git', `GIT='${real}'\n${once}\nexec "$GIT" "$@"`);
  return { PATH: `${bin.root}:${process.env.PATH}` };
}
