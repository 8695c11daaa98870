import { WikiError } from '../../errors.ts';

export const PERIODS = ['hourly', 'daily', 'weekly'] as const;
export type Period = (typeof PERIODS)[number];

/** Cron's five time fields. A weekly job runs on Mondays, and an hourly one takes only the minutes of `at`. */
export function cronTime(period: Period, at = '03:00'): string {
  const [, hour, minute] = /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(at) ?? [];
  if (hour === undefined)
    throw new WikiError('bad-usage', `"${at}" is not a time of day.`, 'Use the 24-hour clock, as in --at 18:30.');
  return `${Number(minute)} ${period === 'hourly' ? '*' : Number(hour)} * * ${period === 'weekly' ? 1 : '*'}`;
}

/** The fields in words. Those that were edited by hand into another shape stay as they are. */
export function timeInWords(time: string): string {
  const [, minute = '', hour, day] = /^(\d+) (\d+|\*) \* \* ([1*])$/.exec(time) ?? [];
  if (!hour || (hour === '*' && day !== '*')) return time;
  const clock = `${hour === '*' ? '' : hour.padStart(2, '0')}:${minute.padStart(2, '0')}`;
  return `${hour === '*' ? 'hourly' : day === '*' ? 'daily' : 'Mondays'} at ${clock}`;
}
