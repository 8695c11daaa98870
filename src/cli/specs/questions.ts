import { AS_OF, type CommandSpec, MODEL_WRITES, TAG, WHERE } from '../spec.ts';

export const QUESTION_COMMANDS: CommandSpec[] = [
  {
    usage: 'query [question...]',
    group: 'Workflows',
    summary: 'Answer a question, with quotes that code has checked',
    details:
      'If the vault does not hold the answer, it says so. With no question, on a terminal, it starts a conversation.',
    examples: [
      'wiki query "how hot is a bisque firing?"',
      'wiki query "which glaze did we choose?" --where type=decision --save',
      'wiki query',
    ],
    options: [{ flags: '--save', help: 'file the answer as a page' }, WHERE, TAG, AS_OF, ...MODEL_WRITES],
    load: () => import('../commands/query.ts'),
  },
];
