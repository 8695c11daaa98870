import { move } from '../../workflows/para/move.ts';
import { moveTitle, runOutput } from '../run-text.ts';
import type { Handler } from '../spec.ts';

export const run: Handler = async (call) => {
  const [from = '', to = ''] = call.args;
  const report = await move(await call.session(), from, to);
  return runOutput(call, moveTitle('Move', report), report);
};
