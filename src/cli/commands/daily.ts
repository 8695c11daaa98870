import { daily } from '../../workflows/daily.ts';
import { runText, taskLines } from '../output/run.ts';
import { type CommandSpec, type Handler, WRITES } from '../spec.ts';

export const spec: CommandSpec = {
  usage: 'daily',
  details:
    "It shows the previous note's captures, the pending sources, and the tasks that are due. The note goes where Obsidian's Daily notes settings say, else in raw/journals/.",
  examples: ['wiki daily'],
  options: WRITES,
  commitsSpool: true,
};

export const run: Handler = async ({ session, terminal: { colors } }) => {
  const report = await daily(await session());
  const { path, created, previous, pending, tasks } = report;
  const list = (heading: string, lines: string[]): string[] =>
    lines.length > 0 ? ['', colors.bold(heading), ...lines.map((line) => `  ${line}`)] : [];
  const waiting = [
    ...list(`Captured in ${previous?.path}`, previous?.captures ?? []),
    ...list('Process queue, for `wiki ingest`', pending),
    ...list('Due', taskLines(colors, tasks)),
  ];
  const head = created ? runText(colors, "Today's note", report) : `Today's note is ${path}`;
  return {
    json: report,
    text: [head, ...(waiting.length > 0 ? waiting : ['', 'Nothing is pending or due.'])].join('\n'),
  };
};
