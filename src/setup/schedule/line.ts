import { resolve } from 'node:path';
import { WikiError } from '../../errors.ts';
import { type CronJob, envFile, jobName, runsFolder } from '../../run/scheduled-runs.ts';
import { findSecrets } from '../../text/secrets.ts';
import { homeOf } from '../../vault/home.ts';
import { quoteWord, readWords, WORD } from '../shell-words.ts';

const MARK = '# wiki schedule';
/** Vixie cron and its descendants refuse or cut a command of about a thousand bytes. */
const LONGEST_LINE = 990;
const OWN_LINE = new RegExp(
  String.raw`^\s*(@\w+|[\d*]\S*(?:\s+\S+){4})\s.*?\bexec ${WORD} ${WORD} --vault (${WORD}(?: ${WORD})+)\) .*${MARK}\s*$`,
);

export interface TimedJob extends CronJob {
  /** Cron's five fields. */
  time: string;
}

/** How cron finds the programs, all as absolute paths. */
export interface Launcher {
  node: string;
  script: string;
  /** The folders for PATH. */
  path: string[];
}

/**
 * The crontab line of a job. The shell, not wiki, records how a run ended, so that a node that is gone or a broken
 * env file is recorded too.
 */
export function cronLine(job: TimedJob, { node, script, path }: Launcher, env: NodeJS.ProcessEnv): string {
  const variables = {
    HOME: homeOf(env),
    ...(env.XDG_CONFIG_HOME && { XDG_CONFIG_HOME: resolve(env.XDG_CONFIG_HOME) }),
    PATH: path.join(':'),
    WIKI_UNATTENDED: '1',
  };
  const run = [
    'set -a',
    Object.entries(variables)
      .map(([name, value]) => `${name}=${quoteWord(value)}`)
      .join(' '),
    '[ ! -e "$e" ] || . "$e" || exit 2',
    `cd ${quoteWord(job.vault)} || exit 2`,
    `exec ${[node, script, '--vault', job.vault, ...job.command].map(quoteWord).join(' ')}`,
  ];
  const steps = [
    `d=${quoteWord(runsFolder(job.vault, env))} e=${quoteWord(envFile(env))}`,
    'mkdir -p -m 700 "$d"',
    `(${run.join('; ')}) >"$d/${jobName(job)}.log" 2>&1`,
    's=$?',
    `echo $s >"$d/${jobName(job)}.exit"`,
    'exit $s',
  ];
  return checked(`${job.time} ${steps.join('; ')} ${MARK}`, job, env);
}

function checked(line: string, { command }: CronJob, env: NodeJS.ProcessEnv): string {
  if (command.some((word) => findSecrets(word).length > 0)) {
    const message = 'The command holds what looks like a secret, and a crontab is no place for one.';
    throw new WikiError('bad-schedule', message, `Leave it out. A scheduled run reads keys from ${envFile(env)}.`);
  }
  if (/\p{Cc}/u.test(line)) {
    const message = 'A path or an argument holds a line break or another control character, which cron cannot pass on.';
    throw new WikiError('bad-schedule', message, 'Rename that folder, or reword the argument.');
  }
  if (Buffer.byteLength(line) > LONGEST_LINE) {
    const message = `The line would be ${Buffer.byteLength(line)} bytes long, and cron takes about ${LONGEST_LINE}.`;
    throw new WikiError('bad-schedule', message, 'Shorten the arguments, or the path of the vault.');
  }
  return line;
}

/** The job in a line that `cronLine` wrote, even if its time has been edited. One that is commented out has none. */
export function jobIn(line: string): TimedJob | undefined {
  const [, time, words = ''] = (line.includes(MARK) && OWN_LINE.exec(line)) || [];
  const [vault, ...command] = readWords(words);
  return time && vault ? { time, vault, command } : undefined;
}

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
