import { clip } from '../../markdown/summary.ts';
import { badUsage, textOf } from '../input.ts';
import type { Handler } from '../spec.ts';

export const run: Handler<{ daily?: boolean; hook?: boolean }> = async (call) => {
  // The hook has a second to finish in, and needs none of the code that writes.
  if (call.options.hook) return (await import('./capture-hook.ts')).captureHook(call);
  if (call.args.length === 0)
    throw badUsage(
      'There is nothing to capture. Give the text, or - for standard input.',
      'wiki capture "try a wood ash glaze"',
    );
  const [{ capture }, { runOutput }] = await Promise.all([
    import('../../workflows/para/capture.ts'),
    import('../run-text.ts'),
  ]);
  const report = await capture(await call.session(), await textOf(call.args), call.options);
  return runOutput(call, `Captured: ${clip(report.text.split('\n')[0] ?? '', 70)}`, report);
};
