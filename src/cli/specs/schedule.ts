import { type CommandSpec, MAX_COST, NO_LOG, REVIEW, VERIFY } from '../spec.ts';

export const SCHEDULE_COMMANDS: CommandSpec[] = [
  {
    usage: 'watch',
    group: 'Services',
    summary: 'Ingest sources as they land in raw/',
    details:
      'It catches up on what is pending, then ingests each new or changed source once the file has stopped changing. A source that failed is not paid for again until it changes. The daily cap pauses it, and --max-cost ends it. With --json, it prints one object a line.',
    examples: ['wiki watch', 'wiki watch --review --max-cost 5', 'wiki watch --settle 30 --json'],
    options: [
      { flags: '--settle <seconds>', help: 'how long a file must stay unchanged before it is read (default: 2)' },
      { flags: '--focus <text>', help: 'what matters to you in these sources' },
      { flags: '--jobs <n>', kind: 'count', help: 'how many sources may wait on the model at once (default: 1)' },
      REVIEW,
      VERIFY,
      MAX_COST,
      NO_LOG,
    ],
    load: () => import('../commands/watch.ts'),
  },
  {
    usage: 'schedule [command...]',
    group: 'Services',
    summary: 'Run a command from cron',
    details:
      'Prints the crontab line for the command after --, or installs it. A run logs outside the vault, and a failure shows in `wiki status`. The line holds no key: a run reads NAME=value lines from ~/.config/wiki/env.',
    examples: [
      'wiki schedule --daily -- lint --deep',
      'wiki schedule --hourly --install -- ingest --max-cost 2',
      'wiki schedule --list',
      'wiki schedule --remove -- lint --deep',
    ],
    options: [
      { flags: '--hourly', help: 'every hour' },
      { flags: '--daily', help: 'every day (the default)' },
      { flags: '--weekly', help: 'every Monday' },
      { flags: '--at <HH:MM>', help: 'the time of day; with --hourly, only its minutes count (default: 03:00)' },
      { flags: '--install', help: 'add the line to your crontab, in place of one for the same vault and command' },
      { flags: '--list', help: 'show the installed jobs of every vault, and how each last ended' },
      { flags: '--remove', help: "remove the command's job, or with no command all jobs of the vault" },
    ],
    load: () => import('../commands/schedule.ts'),
  },
];
