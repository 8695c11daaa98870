import { pendingSources } from '../catalog/source-states.ts';
import { blankDailyNote } from '../change/daily-note.ts';
import type { Draft } from '../change/draft.ts';
import { sourceLink } from '../change/source-page.ts';
import type { Task } from '../change/tasks.ts';
import { withoutMarkers } from '../markdown/citation.ts';
import { scan } from '../markdown/scan/scan.ts';
import { sectionsNamed, sectionsOf } from '../markdown/sections.ts';
import { type RunReport, writeRun } from '../run/report.ts';
import type { Session } from '../run/session.ts';
import { oneLine } from '../text/plain.ts';
import { firstFew } from '../text/plural.ts';
import { maskSecrets } from '../text/secrets.ts';
import { AGENDA_END, AGENDA_START, dailyNotePath, dayOfNote, isQueueLine, withoutAgenda } from '../vault/daily.ts';
import { pageLink } from '../vault/links.ts';
import { noteName } from '../vault/names.ts';
import { dailyTemplate } from '../vault/templates.ts';
import { tasksOf } from './tasks.ts';

const MOST_LISTED = 20;

export interface Agenda {
  /** The latest earlier note, and what was captured in it. */
  previous: { path: string; captures: string[] } | null;
  /** The process queue: sources that wait to be ingested. */
  pending: string[];
  /** Due today, or overdue. */
  tasks: Task[];
}

export interface DailyReport extends RunReport, Agenda {
  path: string;
  created: boolean;
}

/** Today's note, made if it is not there, and what is waiting. A note that exists is left as it is. */
export function daily(session: Session): Promise<DailyReport> {
  return writeRun(session, (draft) => {
    const path = dailyNotePath(draft.vault.layout, new Date());
    const agenda: Agenda = {
      previous: previousNote(draft),
      pending: pendingSources(draft.catalog).map((source) => source.path),
      tasks: tasksOf(draft.catalog).filter(({ due }) => due !== null && due <= draft.today),
    };
    const created = !draft.exists(path);
    if (created) draft.write(path, blankDailyNote(draft, path, agendaText(draft, agenda)));
    return { run: created ? { op: 'daily', subject: draft.today } : undefined, result: { path, created, ...agenda } };
  });
}

function previousNote(draft: Draft): Agenda['previous'] {
  const { layout } = draft.vault;
  const notes = draft.catalog.files.flatMap(({ path, kind, hidden }) => {
    const day = kind === 'source' && !hidden ? dayOfNote(layout, path) : undefined;
    return day && day < draft.today ? [{ path, day }] : [];
  });
  const path = notes.sort((a, b) => a.day.localeCompare(b.day)).at(-1)?.path;
  if (!path) return null;

  const text = withoutAgenda(draft.peek(path) ?? '');
  const scanned = scan(text);
  const sections = sectionsOf(scanned);
  const [heading] = sectionsNamed(sections, 'Captures');
  const template = dailyTemplate(draft.vault);
  // Captures are appended, so they are under that heading or after it. With none, any bullet may be one.
  const captures = scanned.blocks
    .filter(({ kind, start }) => kind === 'item' && start >= (heading?.start ?? 0) && !/\s/.test(text.charAt(start)))
    .filter(
      ({ start, end }) => !isQueueLine(text.slice(start, end)) && !template.includes(text.slice(start, end).trim()),
    )
    .map(({ textStart, end }) => oneLine(text.slice(textStart, end)))
    .filter((capture) => !/^(\[.\])?$/.test(capture));
  return { path, captures };
}

/** Plain bullets, not boxes: a task has one home, and is ticked there. */
function agendaText({ resolver }: Draft, { previous, pending, tasks }: Agenda): string {
  const bullet = (item: string): string =>
    `- ${withoutMarkers(item)
      .replace(/^\[.\] /, '')
      .replaceAll('<!--', '')}`;
  const list = (heading: string, items: string[]): string[] =>
    items.length > 0 ? [`## ${heading}`, firstFew(items, MOST_LISTED).map(bullet).join('\n')] : [];
  const sections = [
    ...list(
      `Captured on ${previous ? sourceLink(previous.path, noteName(previous.path)) : ''}`,
      previous?.captures ?? [],
    ),
    ...list(
      'Process queue',
      pending.map((path) => sourceLink(path, noteName(path))),
    ),
    ...list(
      'Due',
      tasks.map(
        ({ text, due, overdue, path }) =>
          `${text} (${overdue ? `overdue since ${due}` : 'today'}, ${pageLink(resolver, path)})`,
      ),
    ),
  ];
  return sections.length > 0 ? maskSecrets([AGENDA_START, ...sections, AGENDA_END].join('\n\n')) : '';
}
