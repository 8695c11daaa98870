import picomatch from 'picomatch';
import type { Note } from '../catalog/note.ts';
import { textsOf } from '../markdown/frontmatter/values.ts';

const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** The paths in the output of `git diff --name-only`, with or without `-z`. */
export function changedPaths(text: string): string[] {
  const lines = text.includes('\0') ? text.split('\0') : text.split(/[\r\n]+/).map((line) => unquoted(line.trim()));
  return [...new Set(lines.filter(Boolean))];
}

/** Git quotes an unusual path as C does, with an octal escape for each byte. Outside quotes, `\` is Windows's separator. */
function unquoted(line: string): string {
  if (!/^".*"$/.test(line)) return line.replaceAll('\\', '/');
  const bytes = Buffer.from(line.slice(1, -1))
    .toString('latin1')
    .replace(/\\(?:([0-7]{3})|(.))/g, (_, octal, letter) =>
      octal ? String.fromCharCode(Number.parseInt(octal, 8)) : (ESCAPES[letter] ?? letter),
    );
  return Buffer.from(bytes, 'latin1').toString();
}

/** For each page whose `paths` property covers a changed file, the files that it covers. */
export function touchedPages(notes: Note[], changed: string[]): Map<string, string[]> {
  const files = changed.map(bare);
  const touched = new Map<string, string[]>();
  for (const { path, kind, properties } of notes) {
    const globs = kind === 'page' ? globsIn(properties.paths) : [];
    if (globs.length === 0) continue;
    const covers = globs.filter((glob) => !isException(glob)).map(matcher);
    const spares = globs.filter(isException).map((glob) => matcher(glob.slice(1)));
    const matched = files.filter((file) => covers.some((test) => test(file)) && !spares.some((test) => test(file)));
    if (matched.length > 0) touched.set(path, matched);
  }
  return touched;
}

/** A list, or one text with commas between globs. A comma in braces belongs to its glob. */
function globsIn(value: unknown): string[] {
  return textsOf(typeof value === 'string' ? value.split(/[,\n](?![^{]*\})/) : value);
}

function isException(glob: string): boolean {
  return /^!(?!\()/.test(glob);
}

function bare(path: string): string {
  return path.normalize('NFC').replace(/^\.?\/+|\/+$/g, '');
}

function matcher(written: string): (file: string) => boolean {
  const glob = bare(written).replace(/^\.?$/, '**');
  // A real folder may be called `[id]` or `(shop)`, so the text is tried as it stands, and brackets make no group.
  const isUnder = (file: string): boolean => file === glob || file.startsWith(`${glob}/`);
  const pattern = glob.replace(/(?<=^|\/)\(([^()|]*)\)(?=\/|$)/g, '\\($1\\)');
  try {
    // `src/*` stops at the files in `src`, but `src/*/` and `packages/*/src` name folders.
    const matches = picomatch(/\*[^/]*$/.test(written) ? pattern : [pattern, `${pattern}/**`], { dot: true });
    return (file) => isUnder(file) || matches(file);
  } catch {
    return isUnder;
  }
}
