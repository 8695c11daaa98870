import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { describe, expect, inject, test } from 'vitest';
import { newVault } from './support/vault.ts';

async function vaultAndCommand() {
  const vault = await newVault({ 'Resources/Kiln.md': 'It fires **celadon**.\n' });
  const env = { PATH: process.env.PATH, HOME: vault.home, TMPDIR: vault.home };
  const wiki = (args, flags = []) =>
    execFileSync(process.execPath, [...flags, inject('wikiMain'), ...args], { cwd: vault.root, env, encoding: 'utf8' });
  return { vault, wiki, folder: join(vault.home, `wiki-code-${process.getuid()}`) };
}

describe.runIf(process.version.startsWith('v20.'))('compiled code', () => {
  test('is kept by the first run, used as it is by the next, and made anew if it is damaged', async () => {
    const { wiki, folder } = await vaultAndCommand();
    const found = wiki(['search', 'celadon']);
    const store = join(folder, `${process.version}-search`);
    const written = statSync(store).ino;
    expect(found).toContain('Kiln');
    expect(wiki(['search', 'celadon'])).toBe(found);
    expect(statSync(store).ino).toBe(written);

    const whole = readFileSync(store);
    for (const damaged of [
      Buffer.from(whole).fill(7, whole.length >> 1, (whole.length >> 1) + 999),
      whole.subarray(0, 999),
    ]) {
      writeFileSync(store, damaged);
      expect(wiki(['search', 'celadon'])).toBe(found);
      expect(readFileSync(store).equals(damaged)).toBe(false);
    }
  });

  test('of another build is dropped', async () => {
    const { wiki, folder } = await vaultAndCommand();
    const store = join(folder, `${process.version}-search`);
    mkdirSync(folder, { mode: 0o700 });
    writeFileSync(store, serialize(new Map([['/older/main.cjs', { code: Buffer.alloc(9), checksum: 0 }]])));
    wiki(['search', 'celadon']);
    const files = [...deserialize(readFileSync(store)).keys()];
    expect(files.filter((file) => file.endsWith('main.cjs'))).toEqual([
      join(inject('wikiMain'), '../../dist/main.cjs'),
    ]);
  });

  test('leaves nothing behind on a disk that is full, or in the vault', async () => {
    const { vault, folder } = await vaultAndCommand();
    for (const TMPDIR of [vault.home, 'relative']) {
      const script = ['-c', 'ulimit -f 10; "$@" --version', 'sh', process.execPath, inject('wikiMain')];
      execFileSync('/bin/sh', script, { cwd: vault.root, env: { TMPDIR } });
    }
    expect([readdirSync(folder), vault.has('relative')]).toEqual([[], false]);
  });

  test('is not kept in a folder that others can write to', async () => {
    const { wiki, folder } = await vaultAndCommand();
    mkdirSync(folder);
    chmodSync(folder, 0o777);
    expect(wiki(['search', 'celadon'])).toContain('Kiln');
    expect(readdirSync(folder)).toEqual([]);
  });
});

describe('a Node that cannot require ES modules', () => {
  test('still renders markdown', async () => {
    const { vault, wiki } = await vaultAndCommand();
    const site = join(vault.home, 'site');
    wiki(['export', 'site', '--out', site], ['--no-experimental-require-module']);
    expect(readFileSync(join(site, 'Resources/Kiln.html'), 'utf8')).toContain('<strong>celadon</strong>');
  });

  test('is given every installed library that it could not require', () => {
    const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
    const dist = join(inject('wikiMain'), '../../dist');
    const code = readdirSync(dist).flatMap((name) =>
      name.endsWith('.cjs') ? readFileSync(join(dist, name), 'utf8') : [],
    );
    const required = Object.keys(dependencies).filter((name) =>
      code.some((text) => new RegExp(`(require|load\\d*)\\("${name}"`).test(text)),
    );
    const onlyModules = required.filter((name) => {
      const { type, exports } = JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8'));
      return type === 'module' && !JSON.stringify(exports).includes('"require"');
    });
    const listed = /ES_ONLY = \[([^\]]*)/.exec(readFileSync('bin/wiki.js', 'utf8'))[1].match(/[\w-]+/g);
    expect(listed).toEqual(onlyModules);
  });
});
