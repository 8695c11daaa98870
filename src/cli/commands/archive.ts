import { archive } from '../../workflows/archive/archive.ts';
import { moveTitle, runOutput } from '../output/run.ts';
import { badUsage, type CommandSpec, type Handler, MODEL_WRITES } from '../spec.ts';

export const spec: CommandSpec = {
  usage: 'archive <name...>',
  examples: ['wiki archive Shed', 'wiki archive Shed --lessons', 'wiki archive Shed --restore'],
  options: [
    { flags: '--lessons', help: 'first have the model carry what is reusable into Resources' },
    { flags: '--restore', help: 'bring it back from the archive' },
    ...MODEL_WRITES,
  ],
  commitsSpool: true,
};

export const run: Handler<{ lessons?: boolean; restore?: boolean; review?: boolean }> = async (call) => {
  const { lessons, restore, review } = call.options;
  if (lessons && restore) throw badUsage('--lessons and --restore do not go together.', 'wiki archive Shed --restore');
  if (review && !lessons)
    throw badUsage('--review is for what a model writes, so it goes with --lessons.', 'wiki archive Shed --dry-run');
  const [session, name] = [await call.session(), call.args.join(' ')];
  const report = lessons
    ? await (await import('../../workflows/archive/lessons.ts')).archiveWithLessons(session, name)
    : await archive(session, name, restore);
  return runOutput(call, moveTitle(restore ? 'Restore' : 'Archive', report), report);
};
