import type { Catalog } from '../catalog/catalog.ts';
import { type SourceStatus, sourceStatuses } from '../catalog/source-states.ts';
import { dailyTemplate } from '../change/templates.ts';
import { scan } from '../markdown/scan.ts';
import { dayOfNote, isQueueLine, withoutAgenda } from '../vault/daily.ts';
import { localDate } from '../vault/dates.ts';
import { readNote } from '../vault/files.ts';
import type { Vault } from '../vault/vault.ts';

/** The sources that have no current source page. With `filed`, also those that no model has read yet. */
export function pendingSources(
  catalog: Catalog,
  { filed = false, statuses = sourceStatuses(catalog) } = {},
): SourceStatus[] {
  const { vault } = catalog;
  const states = ['new', 'changed', 'moved', ...(filed ? ['filed'] : [])];
  return statuses.filter(({ path, state }) => {
    if (!states.includes(state)) return false;
    if (!vault.layout.isDailyNote(path)) return true;
    // Today's note is still being written.
    return (dayOfNote(vault.layout, path) ?? '') < localDate() && !isOnlyTemplate(vault, path);
  });
}

/** Whether a daily note says nothing that its template did not. */
function isOnlyTemplate(vault: Vault, path: string): boolean {
  const linesOf = (text: string): string[] =>
    withoutAgenda(text.slice(scan(text).bodyStart))
      .split('\n')
      .map((line) => line.trim())
      .filter((line) => !/^([-*+]( \[ \])?)?$/.test(line));
  const shapes = linesOf(dailyTemplate(vault)).map((line) => {
    const literals = line.split(/\{\{.*?\}\}|<%.*?%>/).map((part) => part.replace(/[.*+?^${}()|[\]\\]/g, '\\$&'));
    // A line that is nothing but a date must not match whatever a person wrote.
    return new RegExp(`^${literals.join(literals.join('').trim() ? '.{0,40}' : '(?=.*\\d)\\S+(?: \\S+){0,4}')}$`);
  });
  return linesOf(readNote(vault.root, path) ?? '').every(
    (line) => isQueueLine(line) || (line.length < 2000 && shapes.some((shape) => shape.test(line))),
  );
}
