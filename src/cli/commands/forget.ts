import { forget } from '../../workflows/forget/forget.ts';
import { runOutput } from '../run-text.ts';
import type { Handler } from '../spec.ts';

export const run: Handler = async (call) => {
  const report = await forget(await call.session(), call.args[0] ?? '');
  const isRepeat = !report.commit && !call.options.dryRun;
  return runOutput(call, `Forget ${report.source}`, report, isRepeat ? ['It was forgotten already.'] : []);
};
