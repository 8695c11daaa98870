import { clip } from '../../markdown/summary.ts';
import { capture } from '../../workflows/para/capture.ts';
import { badUsage, textOf } from '../input.ts';
import { runOutput } from '../run-text.ts';
import type { Handler } from '../spec.ts';

export const run: Handler<{ daily?: boolean }> = async (call) => {
  if (call.args.length === 0) throw badUsage('There is nothing to capture.', 'wiki capture "try a wood ash glaze"');
  const report = await capture(await call.session(), await textOf(call.args), call.options);
  return runOutput(call, `Captured: ${clip(report.text.split('\n')[0] ?? '', 70)}`, report);
};
