import { join, relative, sep } from 'node:path';
import { workTreeOf } from '../git/repository.ts';
import type { LintReport } from '../workflows/lint/lint.ts';
import type { Session } from '../workflows/session.ts';

/** One workflow command for each finding, errors first, since GitHub shows only the first few. */
export function githubText({ vault }: Session, { findings }: LintReport): string {
  // GitHub takes paths from the repository's root, and the vault may be a folder inside it.
  const top = workTreeOf(vault.root) ?? vault.root;
  const escaped = (text: string, marks: RegExp): string => text.replace(marks, encodeURIComponent);
  return findings
    .toSorted((a, b) => a.severity.localeCompare(b.severity))
    .map(({ severity, path, line, rule, message }) => {
      const file = escaped(relative(top, join(vault.root, path)).split(sep).join('/'), /[%\r\n:,]/g);
      return `::${severity} file=${file},line=${line},title=${rule}::${escaped(message, /[%\r\n]/g)}`;
    })
    .join('\n');
}
