import { clip } from '../../text/plain.ts';
import { argumentText } from '../input.ts';
import { badUsage, type CommandSpec, type Handler, WRITES } from '../spec.ts';

export const spec: CommandSpec = {
  usage: 'capture [text...]',
  details:
    'It calls no model. The text is - for standard input. Outside the vault, set WIKI_VAULT or `vault` in your own config.',
  examples: [
    'wiki capture "try a wood ash glaze"',
    'wiki capture --daily "kiln reached 1240 °C"',
    'pbpaste | wiki capture -',
  ],
  options: [
    { flags: '--daily', help: "append to today's note instead" },
    { flags: '--hook', help: "save the conversation that a Claude Code hook's JSON on standard input names" },
    ...WRITES,
  ],
  commitsSpool: true,
  takesFreeText: true,
};

export const run: Handler<{ daily?: boolean; hook?: boolean }> = async (call) => {
  // The hook has a second to finish in, and needs none of the code that writes.
  if (call.options.hook) return (await import('../capture-hook.ts')).captureHook(call);
  if (call.args.length === 0)
    throw badUsage(
      'There is nothing to capture. Give the text, or - for standard input.',
      'wiki capture "try a wood ash glaze"',
    );
  const [{ capture }, { runOutput }] = await Promise.all([
    import('../../workflows/capture/capture.ts'),
    import('../output/run.ts'),
  ]);
  const report = await capture(await call.session(), await argumentText(call, call.args), call.options);
  return runOutput(call, `Captured: ${clip(report.text.split('\n')[0] ?? '', 70)}`, report);
};
