import { stripVTControlCharacters } from 'node:util';
import type { Sentence } from '../../markdown/sentence-diff.ts';
import { addUsage, noUsage } from '../../model/cost.ts';
import type { Trace } from '../../model/trace.ts';
import { clip } from '../../text/plain.ts';
import { plural } from '../../text/plural.ts';
import { history, type ListedRun, type RunDetail, runDetail, runTrace } from '../../workflows/history.ts';
import { columns, formatUsage, shortCommit, widthOf, wrap } from '../output/format.ts';
import type { Colors, Terminal } from '../output/terminal.ts';
import { badUsage, type CommandSpec, type Handler } from '../spec.ts';

export const spec: CommandSpec = {
  usage: 'history [run]',
  details:
    'A run is named by its commit. For one run, it shows the sentences that were added, reworded and removed, each with its quotes.',
  examples: ['wiki history', 'wiki history 3f9c2ab', 'wiki history 3f9c2ab --trace'],
  options: [
    { flags: '--limit <n>', kind: 'count', help: 'how many runs to list (default: 50)' },
    { flags: '--trace', help: "show the run's retrieval, prompts, replies, faults, tokens and timings" },
  ],
};

export const run: Handler<{ limit?: number; trace?: boolean }> = async ({
  args: [name],
  options,
  session,
  terminal,
}) => {
  const { vault } = await session();
  if (options.trace) {
    if (!name) throw badUsage('--trace needs a run.', 'wiki history HEAD --trace');
    const trace = await runTrace(vault, name);
    return { json: { trace }, text: traceText(terminal.colors, trace) };
  }
  if (name) {
    const detail = await runDetail(vault, name);
    return { json: detail, text: detailText(terminal, detail) };
  }
  const report = await history(vault, options.limit ?? 50);
  return { json: report, text: listText(terminal, report.runs) };
};

const minuteOf = (date: string): string => date.slice(0, 16).replace('T', ' ');

function listText({ colors, width }: Terminal, runs: ListedRun[]): string {
  if (runs.length === 0) return 'There are no runs yet.';
  const rows = runs.map(({ commit, date, op, subject, pages, usage, undone }) => [
    colors.yellow(shortCommit(commit)),
    colors.dim(minuteOf(date)),
    `${op}: ${clip(subject, 50)}`,
    colors.dim(
      [undone && 'undone', pages.length > 0 && plural(pages.length, 'page'), formatUsage(usage)]
        .filter(Boolean)
        .join(' · '),
    ),
  ]);
  const wide = columns(rows);
  // On a narrow terminal, what a run cost goes on a line of its own.
  const lines = wide.every((line) => widthOf(line) <= width)
    ? wide
    : rows.flatMap((cells) => [
        cells.slice(0, 3).join('  '),
        ...(stripVTControlCharacters(cells[3] ?? '') ? [`         ${cells[3]}`] : []),
      ]);
  const total = formatUsage(runs.reduce((sum, { usage }) => (usage ? addUsage(sum, usage) : sum), noUsage()));
  return [
    ...lines,
    colors.dim(
      `${[plural(runs.length, 'run'), total].filter(Boolean).join(' · ')} · \`wiki history COMMIT\` shows one`,
    ),
  ].join('\n');
}

function detailText(
  { colors, width }: Terminal,
  { commit, date, op, subject, summary, model, usage, pages }: RunDetail,
): string {
  const line = (mark: string, text: string): string => wrap(text, width, `  ${mark} `);
  const cited = (mark: string, { text, quotes }: Sentence): string[] => [
    line(mark, text),
    ...quotes.map((quote) => colors.dim(wrap(`“${quote}”`, width, '      '))),
  ];
  const changes = pages.flatMap(({ path, change, added, reworded, removed }) => [
    '',
    `${colors.bold(path)}  ${colors.dim(`${change === 'changed' ? '' : `${change === 'added' ? 'new page' : 'page removed'} · `}${added.length} added, ${reworded.length} reworded, ${removed.length} removed`)}`,
    ...added.flatMap((sentence) => cited(colors.green('+'), sentence)),
    ...reworded.flatMap((sentence) => [
      colors.dim(line(' ', `was: ${sentence.was}`)),
      ...cited(colors.yellow('~'), sentence),
    ]),
    ...removed.map(({ text }) => line(colors.red('-'), text)),
  ]);
  const about = colors.dim([minuteOf(date), model, formatUsage(usage)].filter(Boolean).join(' · '));
  return [
    `${colors.yellow(shortCommit(commit))} ${colors.bold(`${op}: ${subject}`)}`,
    ...[summary, about].filter(Boolean),
    ...changes,
  ].join('\n');
}

function traceText(colors: Colors, { id, op, subject, started, events }: Trace): string {
  const entries = events.map((event) => {
    const head = (title: string): string => colors.bold(`── ${event.ms} ms · ${title}`);
    switch (event.event) {
      case 'retrieved':
        return [
          head(`retrieved for "${event.query}"`),
          ...event.results.map(
            ({ path, score }, at) => `${score === undefined ? `#${at + 1}` : `score ${score}`}  ${path}`,
          ),
        ].join('\n');
      case 'prompt':
        return `${head('prompt')}\n${event.text}`;
      case 'reply':
        return `${head(`reply from ${event.model} (${event.stop})`)}\n${event.text}`;
      case 'usage':
        return head(`tokens: ${formatUsage(event.usage)}`);
      case 'faults':
        return [head('faults'), ...event.faults.map((fault) => `- ${fault}`)].join('\n');
      default:
        return head(event.outcome);
    }
  });
  return [`${op}: ${subject} · run ${id} · ${started}`, ...entries].join('\n\n');
}
