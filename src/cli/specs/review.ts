import { type CommandSpec, MODEL_WRITES, WRITES } from '../spec.ts';

export const REVIEW_COMMANDS: CommandSpec[] = [
  {
    usage: 'edit <correction...>',
    group: 'Workflows',
    summary: 'Correct the wiki in your own words, and approve the diff',
    details:
      'Your words are saved in raw/conversations/ as the source. With no terminal and no --yes, the change is kept as a proposal.',
    examples: [
      'wiki edit "the rollback command is now deploy --undo"',
      'wiki edit --schema "write every page in British English"',
    ],
    options: [
      { flags: '--schema', help: 'change AGENTS.md instead of the pages' },
      { flags: '-y, --yes', help: 'approve the diff without being asked' },
      ...MODEL_WRITES,
    ],
    load: () => import('../commands/edit.ts'),
  },
  {
    usage: 'review [action] [id]',
    group: 'Upkeep',
    summary: 'List proposals, show one, and accept or reject it',
    details:
      'The action is show, accept, reject or branch. Accepting puts the proposal through the gate again, as an approved diff. `branch` commits it on a branch of its own, for a pull request.',
    examples: [
      'wiki review',
      'wiki review 4be1',
      'wiki review accept 4be1',
      'wiki review reject 4be1 --why "keep the old page name"',
      'wiki review branch 4be1',
    ],
    actions: ['show', 'accept', 'reject', 'branch'],
    options: [
      { flags: '--why <text>', help: 'with reject, the reason, which the model is told at its next try' },
      ...WRITES,
    ],
    load: () => import('../commands/review.ts'),
  },
  {
    usage: 'forget <source>',
    group: 'Upkeep',
    summary: 'Remove what rests on one source alone',
    details:
      'What other sources support, and what you wrote yourself, stays. The raw file is not deleted, and is no longer pending.',
    examples: ['wiki forget raw/articles/outdated.md --dry-run'],
    options: WRITES,
    load: () => import('../commands/forget.ts'),
  },
];
