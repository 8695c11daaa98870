import { move } from '../../workflows/move.ts';
import { moveTitle, runOutput } from '../output/run.ts';
import { type CommandSpec, type Handler, WRITES } from '../spec.ts';

export const spec: CommandSpec = {
  usage: 'move <old> <new>',
  details: 'A bare new name stays in the same folder. Every link reaches the same file afterwards as before.',
  examples: ['wiki move Kiln "Electric kiln"', 'wiki move Kiln Resources/Equipment/'],
  options: WRITES,
  commitsSpool: true,
};

export const run: Handler = async (call) => {
  const [from = '', to = ''] = call.args;
  const report = await move(await call.session(), from, to);
  return runOutput(call, moveTitle('Move', report), report);
};
