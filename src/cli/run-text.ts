import type { Usage } from '../model/provider.ts';
import type { JobReport } from '../workflows/jobs/finish.ts';
import type { RunReport } from '../workflows/report.ts';
import { columns, formatUsage, plural, shortCommit } from './format.ts';
import type { Call, Output } from './spec.ts';
import type { Colors } from './terminal.ts';

const MOST_FILES = 25;

type Report = RunReport & Partial<JobReport> & { usage?: Usage | null };

/** What a run changed, with its commit and what to do next. */
export function runText(colors: Colors, title: string, report: Report, remarks: string[] = []): string {
  const { files, commit, diff, proposal, quotes, usage, losses = [], notes = [] } = report;
  const marks = {
    added: colors.green('+'),
    changed: colors.yellow('~'),
    removed: colors.red('-'),
    moved: colors.cyan('→'),
  };
  const rows = files.slice(0, MOST_FILES).map(({ path, change, citations, conflicts }) => {
    const counts = [citations > 0 && plural(citations, 'citation'), conflicts > 0 && plural(conflicts, 'conflict')];
    return [`  ${marks[change]} ${path}`, colors.dim(counts.filter(Boolean).join(', '))];
  });
  const ending = proposal
    ? [`no page changed yet`, `\`wiki review ${proposal}\` shows the proposal`]
    : commit
      ? [`commit ${shortCommit(commit)}`, '`wiki undo` takes it back']
      : diff === undefined
        ? []
        : ['nothing was written'];
  const footer = [...(quotes ? [`${plural(quotes, 'quote')} found in the source`] : []), ...ending].join(' · ');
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
