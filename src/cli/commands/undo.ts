import { undo } from '../../workflows/undo/undo.ts';
import { shortCommit } from '../format.ts';
import { runOutput } from '../run-text.ts';
import type { Handler } from '../spec.ts';

export const run: Handler = async (call) => {
  const report = await undo(await call.session(), call.args[0]);
  const { op, subject } = report.undone;
  const remarks = report.dead_links.map(({ path, target }) => `${path} still links to [[${target}]], which is gone.`);
  const output = runOutput(call, `Undo ${op}: ${subject}`, report, remarks);
  return {
    ...output,
    text: output.text.replace(
      '`wiki undo` takes it back',
      `\`wiki undo ${shortCommit(report.commit ?? '')}\` brings it back`,
    ),
  };
};
