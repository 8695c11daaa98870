import type { Task } from '../../change/tasks.ts';
import type { Usage } from '../../model/provider.ts';
import type { JobReport } from '../../run/finish.ts';
import type { FileReport, RunReport } from '../../run/report.ts';
import { plainText } from '../../text/plain.ts';
import { plural } from '../../text/plural.ts';
import type { IngestResult } from '../../workflows/ingest/ingest.ts';
import type { Call, Output } from '../spec.ts';
import { columns, formatUsage, shortCommit } from './format.ts';
import type { Colors, Terminal } from './terminal.ts';

const MOST_FILES = 25;

type Report = RunReport & Partial<JobReport> & { usage?: Usage | null };

/** What a run changed, with its commit and what to do next. */
export function runText(colors: Colors, title: string, report: Report, remarks: string[] = []): string {
  const { files, commit, diff, proposal, quotes, usage, losses = [], notes = [] } = report;

  const rows = files.slice(0, MOST_FILES).map(({ path, change, citations, conflicts }) => {
    const counts = [citations > 0 && plural(citations, 'citation'), conflicts > 0 && plural(conflicts, 'conflict')];
    return [`  ${changeMark(colors, change)} ${path}`, colors.dim(counts.filter(Boolean).join(', '))];
  });
  const ending = proposal
    ? [`no page changed yet`, `\`wiki review ${proposal}\` shows the proposal`]
    : commit
      ? [`commit ${shortCommit(commit)}`, '`wiki undo` takes it back']
      : diff === undefined
        ? []
        : ['nothing was written'];
  const checks = [
    quotes && `${plural(quotes, 'quote')} found in the source`,
    report.verified !== undefined && `${plural(report.verified, 'sentence')} verified`,
  ];
  const footer = [...checks.filter(Boolean), ...ending].join(' · ');
  return [
    diff && !proposal ? paintDiff(colors, diff) : '',
    ...columns([
      [
        `${commit ? colors.green('✓') : proposal ? colors.yellow('?') : colors.dim('·')} ${colors.bold(title)}`,
        colors.dim(formatUsage(usage)),
      ],
      ...rows,
    ]),
    files.length > MOST_FILES ? colors.dim(`  and ${files.length - MOST_FILES} more files`) : '',
    ...losses.map((loss) => colors.yellow(`  ! ${loss}`)),
    ...[...notes, ...remarks].map((remark) => `  ${remark}`),
    footer && colors.dim(`  ${footer}`),
  ]
    .filter(Boolean)
    .join('\n');
}

export function changeMark({ green, yellow, red, cyan }: Colors, change: FileReport['change']): string {
  return { added: green('+'), changed: yellow('~'), removed: red('-'), moved: cyan('→') }[change];
}

/** The usual output of a command that writes. */
export function runOutput(
  { terminal }: Pick<Call, 'terminal'>,
  title: string,
  report: Report,
  remarks: string[] = [],
): Output {
  const routine = report.diff === undefined && !report.proposal && remarks.length === 0 && !report.notes?.length;
  return { json: report, text: runText(terminal.colors, title, report, remarks), routine };
}

export function paintDiff(colors: Colors, diff: string): string {
  return diff.replace(/^(---|\+\+\+|[-+@]).*$/gm, (line, mark) => {
    if (mark.length === 3) return colors.bold(line);
    return (mark === '+' ? colors.green : mark === '-' ? colors.red : colors.cyan)(line);
  });
}

export function moveTitle(verb: string, { from, to, links }: { from: string; to: string; links: number }): string {
  return `${verb} ${from} → ${to}${links > 0 ? `, mending ${plural(links, 'link')}` : ''}`;
}

export function taskLines(colors: Colors, tasks: Task[]): string[] {
  const hasDates = tasks.some(({ due, done }) => due || done);
  const rows = tasks.map(({ number, text, due, done, overdue, project }) => [
    colors.dim(String(number ?? '')),
    ...(hasDates ? [done ? colors.green('done') : overdue ? colors.red(`${due} overdue`) : (due ?? '')] : []),
    plainText(text),
    colors.dim(project),
  ]);
  return columns(rows, 70);
}

/** Tells of one source, as soon as it is finished. A failure goes to standard error even with `--json`. */
export function printIngestResult(terminal: Terminal, result: IngestResult): void {
  const { colors } = terminal;
  const { source, status, error, reason, title } = result;
  if (error) {
    const usage = formatUsage(result.usage);
    const message = error.message.includes(source) ? error.message : `${source}: ${error.message}`;
    terminal.complain({ message, hint: usage ? `${error.hint}\n  It cost ${usage}.` : error.hint, cause: error.cause });
  } else if (terminal.json || (terminal.quiet && status !== 'proposed' && result.diff === undefined)) {
    // Nothing needs attention.
  } else if (result.files.length > 0 || result.commit) {
    terminal.print(
      runText(colors, `${title ?? source}${status === 'filed' ? ' (filed)' : ''}`, result, reason ? [reason] : []),
    );
  } else {
    terminal.print(
      `${colors.dim('·')} ${source}: ${status}. ${colors.dim([reason, formatUsage(result.usage)].filter(Boolean).join(' · '))}`,
    );
  }
}
