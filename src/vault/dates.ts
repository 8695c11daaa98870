import { createRequire } from 'node:module';
import type Moment from 'moment';
import { WikiError } from '../errors.ts';

/** The local date, as `YYYY-MM-DD`. */
export function localDate(moment: Date = new Date()): string {
  const two = (number: number): string => String(number).padStart(2, '0');
  return `${moment.getFullYear()}-${two(moment.getMonth() + 1)}-${two(moment.getDate())}`;
}

/** Whether `text` is a day of the calendar, written `YYYY-MM-DD`. */
export function isDate(text: string): boolean {
  if (!/^\d{4}-\d\d-\d\d$/.test(text)) return false;
  const day = new Date(text);
  return !Number.isNaN(day.getTime()) && day.toISOString().startsWith(text);
}

/** The day of a date or date-and-time property. */
export function dayOf(value: unknown): string | undefined {
  const day = typeof value === 'string' ? /^(\d{4}-\d\d-\d\d)(?:[T ]\d|$)/.exec(value.trim())?.[1] : undefined;
  return day && isDate(day) ? day : undefined;
}

export function daysBetween(from: string, to: string): number {
  return Math.round((Date.parse(to) - Date.parse(from)) / 86_400_000);
}

function moment(): typeof Moment {
  return createRequire(import.meta.url)('moment');
}

/** A date in one of Obsidian's formats, which are Moment.js's. */
export function formatMoment(date: Date, format: string): string {
  return format === 'YYYY-MM-DD' ? localDate(date) : moment()(date).format(format);
}

/** The day that a text in such a format names. */
export function parseMoment(text: string, format: string): string | undefined {
  if (format === 'YYYY-MM-DD') return isDate(text) ? text : undefined;
  const parsed = moment()(text, format, true);
  return parsed.isValid() ? localDate(parsed.toDate()) : undefined;
}

export function requireDate(flag: string, date: string | undefined): void {
  if (date !== undefined && !isDate(date))
    throw new WikiError('bad-date', `${flag} "${date}" is not a date.`, `Write YYYY-MM-DD, such as ${localDate()}.`);
}
