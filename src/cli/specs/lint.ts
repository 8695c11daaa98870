import { type CommandSpec, MAX_COST, REVIEW, WRITES } from '../spec.ts';

export const LINT_COMMANDS: CommandSpec[] = [
  {
    usage: 'lint [paths...]',
    group: 'Workflows',
    summary: 'Check links, properties, quotations and dates, and repair what is safe',
    details:
      'It needs no model, but for --deep. Errors exit with 1, and warnings do not. Paths are files or folders to report on. With --quiet, a run with no errors prints nothing. A page turns rules off with the property lint-ignore.',
    examples: [
      'wiki lint',
      'wiki lint --fix --dry-run',
      'wiki lint Resources/Ceramics --rule dead-link,orphan',
      'wiki lint --no-log --format github',
      'wiki lint --deep --max-cost 1',
    ],
    options: [
      { flags: '--fix', help: 'make the safe repairs, in one commit' },
      { flags: '--rule <name>', kind: 'list', help: 'only these rules; repeatable, or with commas' },
      { flags: '--format <name>', choices: ['text', 'github'], help: 'github prints workflow annotations' },
      { flags: '--today <date>', help: 'judge expiry and age on this day' },
      { flags: '--deep', help: 'have a model look for contradictions, outdated claims and missing concepts' },
      {
        flags: '--max-pairs <n>',
        kind: 'count',
        help: 'with --deep, how many new pairs of claims to judge (default: 400)',
      },
      { flags: '--dismiss <id>', kind: 'list', help: 'never show this finding of --deep again; repeatable' },
      REVIEW,
      MAX_COST,
      ...WRITES,
    ],
    load: () => import('../commands/lint.ts'),
  },
];
