import { undo } from '../../workflows/undo.ts';
import { shortCommit } from '../output/format.ts';
import { runOutput } from '../output/run.ts';
import { type CommandSpec, type Handler, WRITES } from '../spec.ts';

export const spec: CommandSpec = {
  usage: 'undo [run]',
  details:
    'With no run, it takes back the latest that changed pages. Later edits are kept; if they overlap the run, it refuses and names the page. Sources stay in raw/ and become pending again.',
  examples: ['wiki undo', 'wiki undo 3f9c2ab --dry-run'],
  options: WRITES,
};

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
