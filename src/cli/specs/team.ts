import { type CommandSpec, NO_LOG } from '../spec.ts';

export const TEAM_COMMANDS: CommandSpec[] = [
  {
    usage: 'sync',
    group: 'Upkeep',
    summary: 'Commit your edits, then pull and push if the vault has a remote',
    details:
      'The index, the log, the inbox, lists, properties and footnotes merge by themselves. If both sides changed the same paragraph, it exits with 2 and leaves your notes as they are. It never forces a push, and never prompts without a terminal.',
    examples: [
      'wiki sync',
      'wiki sync --dry-run',
      'wiki sync --resolve both',
      'wiki schedule --hourly --install -- sync --quiet',
    ],
    options: [
      {
        flags: '--resolve <side>',
        choices: ['ours', 'theirs', 'both'],
        help: 'what to keep wherever both sides changed the same text',
      },
      { flags: '--timeout <seconds>', kind: 'count', help: 'how long a fetch or a push may take (default: 120)' },
      { flags: '--dry-run', help: 'fetch and say what would happen, but change no note and no branch' },
      NO_LOG,
    ],
    load: () => import('../commands/sync.ts'),
  },
];
