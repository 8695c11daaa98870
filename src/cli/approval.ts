import type { JobReport } from '../run/finish.ts';
import { withoutRecords } from '../run/report.ts';
import type { Vault } from '../vault/vault.ts';
import type { EditReport } from '../workflows/edit/correct.ts';
import { paintDiff, runText } from './output/run.ts';
import type { Terminal } from './output/terminal.ts';

/** Shows a diff, with what it would lose, and asks whether to commit it. The end of input is no answer. */
export async function askApproval(
  terminal: Terminal,
  { layout }: Vault,
  ask: (question: string) => Promise<string | undefined>,
  { diff = '', losses }: JobReport,
): Promise<boolean | undefined> {
  const { colors } = terminal;
  const text = [
    paintDiff(colors, withoutRecords(layout, diff)),
    ...losses.map((loss) => colors.yellow(`! ${loss}`)),
  ].join('\n');
  if (terminal.json) terminal.warn(text);
  else terminal.print(text);
  const answer = await ask('Apply this? [y/N] ');
  return answer === undefined ? undefined : /^y(es)?$/i.test(answer);
}

/** `seen` is whether the user has just been shown the diff. */
export function editText({ colors }: Terminal, { layout }: Vault, report: EditReport, seen: boolean): string {
  if (report.status === 'declined') return 'Nothing was changed.';
  if (report.status === 'unchanged') return 'That would change nothing.';
  if (seen) return runText(colors, 'Edit', { ...report, diff: undefined, losses: [] });
  const diff = report.diff && withoutRecords(layout, report.diff);
  return (report.proposal ? `${paintDiff(colors, diff ?? '')}\n` : '') + runText(colors, 'Edit', { ...report, diff });
}
