import { merge } from '../../workflows/merge.ts';
import { moveTitle, runOutput } from '../output/run.ts';
import { type CommandSpec, type Handler, WRITES } from '../spec.ts';

export const spec: CommandSpec = {
  usage: 'merge <from> <into>',
  details:
    'The text, footnotes and properties of the first go to the second, its name becomes an alias, and its links follow.',
  examples: ['wiki merge "Biscuit firing" "Bisque firing"'],
  options: WRITES,
  commitsSpool: true,
};

export const run: Handler = async (call) => {
  const [from = '', to = ''] = call.args;
  const report = await merge(await call.session(), from, to);
  return runOutput(call, moveTitle('Merge', report), report);
};
