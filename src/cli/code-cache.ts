// Compiled code, kept from one run to the next. Node does this itself from version 22.1, and this does it for Node 20.

import { existsSync, lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { cachedDataVersionTag, deserialize, serialize } from 'node:v8';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';

/** By file. V8 checks neither that its code is whole nor that it is of this source, so one checksum covers both. */
type Compiled = Map<string, { code: Buffer; checksum: number }>;

/** Node 20 is at its end, so this part of its loader will not change. */
interface Loader extends Module {
  _compile(source: string, file: string, format?: string): unknown;
}

/** Each command has a file, since it runs other functions, and V8 keeps only those that have run. */
export function useCodeCache(command: string): void {
  const folder = privateFolder();
  if (!folder) return;
  const store = join(folder, `${process.version}-${/^[a-z]{2,20}$/.test(command) ? command : 'other'}`);
  const compiled = compiledIn(store);
  const missed = new Map<string, { script: Script; source: string }>();
  let isFirst = true;
  const loader = Module.prototype as Loader;
  const compileAsUsual = loader._compile;

  const scriptOf = (source: string, filename: string): Script | undefined => {
    const { code, checksum } = compiled.get(filename) ?? {};
    const cachedData = code && crc32(code, crc32(source)) === checksum ? code : undefined;
    try {
      // The source starts on a line of its own, so that stack traces keep their columns.
      const wrapped = `(function (exports, require, module, __filename, __dirname) {\n${source}\n})`;
      const script = new Script(wrapped, { filename, cachedData, lineOffset: -1 });
      if (script.cachedDataRejected !== false) missed.set(filename, { script, source });
      // The first file names the chunks by their content. If it is new, so is the build, and the old one's code can go.
      if (isFirst && missed.size > 0) compiled.clear();
      isFirst = false;
      return script;
    } catch {
      return undefined;
    }
  };
  loader._compile = function (this: Loader, source, file, format): unknown {
    // Only Node's own loader can give a file `import()`.
    const script = format === 'module' || source.includes('import(') ? undefined : scriptOf(source, file);
    if (!script) return compileAsUsual.call(this, source, file, format);
    return script.runInThisContext().call(this.exports, this.exports, requireIn(this), this, file, dirname(file));
  };

  const flags = cachedDataVersionTag();
  process.once('exit', (status) => {
    // A mistyped command gets no file, and code from after a change of V8's flags would be refused at the next start.
    if (missed.size === 0 || status > 1 || cachedDataVersionTag() !== flags) return;
    for (const [file, { script, source }] of missed) {
      const code = script.createCachedData();
      compiled.set(file, { code, checksum: crc32(code, crc32(source)) });
    }
    const draft = `${store}.${process.pid}`;
    try {
      writeFileSync(draft, serialize(compiled));
      renameSync(draft, store);
    } catch {
      // The next run compiles it again.
      if (existsSync(draft)) rmSync(draft);
    }
  });
}

/** A file that is named in full and has been loaded is not searched for again. The SDK asks for such a one 1,400 times. */
function requireIn(module: Module): NodeJS.Require {
  const usual = createRequire(module.filename);
  const quick = (name: string): unknown => {
    const known = /^\.\.?\/.*\.c?js$/.test(name) ? usual.cache[join(module.path, name)] : undefined;
    return known?.loaded ? known.exports : module.require(name);
  };
  return Object.assign(quick, usual);
}

/** What is in it will run, so nobody else may be able to write to it. Windows gives each user a temporary folder. */
function privateFolder(): string | undefined {
  const user = process.getuid?.();
  const folder = join(tmpdir(), `wiki-code-${user ?? 'own'}`);
  if (!isAbsolute(folder)) return undefined;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const stats = lstatSync(folder);
    return stats.isDirectory() && (user === undefined || (stats.uid === user && (stats.mode & 0o077) === 0))
      ? folder
      : undefined;
  } catch {
    return undefined;
  }
}

function compiledIn(store: string): Compiled {
  try {
    return new Map(deserialize(readFileSync(store)));
  } catch {
    return new Map();
  }
}
