import { spanBetween, withoutSpans } from '../markdown/splice.ts';
import { formatMoment, parseMoment } from './dates.ts';
import type { Layout } from './layout.ts';

/** Between these, `wiki daily` lists what is waiting. It is no part of what the note says. */
export const AGENDA_START = '<!-- wiki:agenda -->';
export const AGENDA_END = '<!-- /wiki:agenda -->';

export function dailyNotePath({ daily }: Layout, day: Date): string {
  return `${daily.folder ? `${daily.folder}/` : ''}${formatMoment(day, daily.format)}.md`;
}

/** The day of a daily note, as `YYYY-MM-DD`. */
export function dayOfNote(layout: Layout, path: string): string | undefined {
  const { folder, format } = layout.daily;
  return layout.isDailyNote(path) ? parseMoment(path.slice(folder ? folder.length + 1 : 0, -3), format) : undefined;
}

export function withoutAgenda(text: string): string {
  return withoutSpans(text, [spanBetween(text, AGENDA_START, AGENDA_END) ?? []].flat());
}

/** The line that asks for a captured conversation to be ingested. */
export function queueLine(link: string): string {
  return `- [ ] Process ${link}`;
}

export function isQueueLine(line: string): boolean {
  return /^- \[.\] Process \[[^\n]*[\])]$/.test(line.trim());
}
