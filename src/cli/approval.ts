import type { JobReport } from '../run/finish.ts';
import type { EditReport } from '../workflows/edit/correct.ts';
import { paintDiff, runText } from './output/run.ts';
import type { Terminal } from './output/terminal.ts';

/** Shows a diff, with what it would lose, and asks whether to commit it. The end of input is no answer. */
export async function askApproval(
  terminal: Terminal,
  ask: (question: string) => Promise<string | undefined>,
  { diff = '', losses }: JobReport,
): Promise<boolean | undefined> {
  const { colors } = terminal;
  const text = [paintDiff(colors, diff), ...losses.map((loss) => colors.yellow(`! ${loss}`))].join('\n');
  if (terminal.json) terminal.warn(text);
  else terminal.print(text);
  const answer = await ask('Apply this? [y/N] ');
  return answer === undefined ? undefined : /^y(es)?$/i.test(answer);
}

/** `seen` is whether the user has just been shown the diff. */
export function editText({ colors }: Terminal, report: EditReport, seen: boolean): string {
  if (report.status === 'declined') return 'Nothing was changed.';
  if (report.status === 'unchanged') return 'That would change nothing.';
  const diff = report.proposal && !seen ? `${paintDiff(colors, report.diff ?? '')}\n` : '';
  return diff + runText(colors, 'Edit', seen ? { ...report, diff: undefined, losses: [] } : report);
}
