import { forget } from '../../workflows/forget/forget.ts';
import { runOutput } from '../output/run.ts';
import { type CommandSpec, type Handler, WRITES } from '../spec.ts';

export const spec: CommandSpec = {
  usage: 'forget <source>',
  details:
    'What other sources support, and what you wrote yourself, stays. The raw file is not deleted, and is no longer pending.',
  examples: ['wiki forget raw/articles/outdated.md --dry-run'],
  options: WRITES,
  commitsSpool: true,
};

export const run: Handler = async (call) => {
  const report = await forget(await call.session(), call.args[0] ?? '');
  const isRepeat = !report.commit && !call.options.dryRun;
  return runOutput(call, `Forget ${report.source}`, report, isRepeat ? ['It was forgotten already.'] : []);
};
