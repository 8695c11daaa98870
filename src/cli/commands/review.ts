import { clip } from '../../text/plain.ts';
import {
  acceptProposal,
  branchProposal,
  type ProposalDetail,
  type ProposalSummary,
  proposals,
  rejectProposal,
  showProposal,
} from '../../workflows/review.ts';
import { columns, formatUsage, shortCommit, wrap } from '../output/format.ts';
import { paintDiff, runOutput } from '../output/run.ts';
import type { Colors, Terminal } from '../output/terminal.ts';
import { badUsage, type CommandSpec, type Handler, WRITES } from '../spec.ts';

const ACTIONS = ['show', 'accept', 'reject', 'branch'];

export const spec: CommandSpec = {
  usage: 'review [action] [id]',
  details:
    'The action is show, accept, reject or branch. Accepting puts the proposal through the gate again, as an approved diff. `branch` commits it on a branch of its own, for a pull request.',
  examples: [
    'wiki review',
    'wiki review 4be1',
    'wiki review accept 4be1',
    'wiki review reject 4be1 --why "keep the old page name"',
    'wiki review branch 4be1',
  ],
  actions: ['show', 'accept', 'reject', 'branch'],
  options: [
    { flags: '--why <text>', help: 'with reject, the reason, which the model is told at its next try' },
    ...WRITES,
  ],
};

export const run: Handler<{ why?: string }> = async (call) => {
  const { args, options, terminal } = call;
  const [id, extra] = args.filter((word) => !ACTIONS.includes(word) && word !== 'list');
  const action = args.find((word) => ACTIONS.includes(word));
  if (extra) throw badUsage(`Give one of ${ACTIONS.join(', ')}, and a proposal's id.`, 'wiki review accept 4be1');
  if (options.why && action !== 'reject')
    throw badUsage('--why goes with reject.', 'wiki review reject 4be1 --why "keep the old page name"');
  const session = await call.session();
  if (!id) {
    const report = await proposals(session.vault);
    if (action)
      throw badUsage(`Say which proposal to ${action}.`, `wiki review ${action} ${report.proposals[0]?.id ?? 'ID'}`);
    return { json: report, text: listText(terminal.colors, report.proposals) };
  }
  if (action === 'accept') {
    const report = await acceptProposal(session, id);
    return runOutput(call, `${report.op}: ${report.subject}`, { ...report, usage: undefined });
  }
  if (action === 'reject') {
    const rejected = rejectProposal(session, id, options.why);
    const told = options.why ? ' The model will be told why at its next try.' : '';
    return {
      json: rejected,
      text: `${options.dryRun ? 'Would reject' : 'Rejected'} ${rejected.op}: ${rejected.subject}.${told}`,
      routine: true,
    };
  }
  if (action === 'branch') {
    const report = await branchProposal(session, id);
    if (!report.commit) return runOutput(call, `Branch ${report.branch}`, report);
    return {
      json: report,
      text: `${terminal.colors.green('✓')} Commit ${shortCommit(report.commit)} is on the branch ${report.branch}\n  git push -u origin ${report.branch}, then open a pull request`,
    };
  }
  const detail = await showProposal(session, id);
  return { json: detail, text: detailText(terminal, detail) };
};

function listText(colors: Colors, waiting: ProposalSummary[]): string {
  if (waiting.length === 0) return 'No proposal is waiting.';
  const rows = waiting.map(({ id, created, op, subject, reason, branch }) => [
    colors.yellow(id),
    colors.dim(created.slice(0, 10)),
    `${op}: ${clip(subject, 50)}`,
    colors.dim(branch ? `On the branch ${branch}.` : reason),
  ]);
  return [...columns(rows), colors.dim('`wiki review ID` shows its diff')].join('\n');
}

function detailText(
  { colors, width }: Terminal,
  { id, op, subject, summary, model, usage, reason, diff, quotes, losses, stale }: ProposalDetail,
): string {
  const head = [
    `${colors.yellow(id)} ${colors.bold(`${op}: ${subject}`)}`,
    summary,
    colors.dim([model, formatUsage(usage), reason].filter(Boolean).join(' · ')),
  ];
  const cited = quotes.map(({ source, text }) =>
    wrap(`“${text.replace(/\s+/g, ' ')}” ${colors.dim(source)}`, width, '  '),
  );
  const next = stale
    ? `${colors.red('It no longer fits the vault.')} ${stale}\n\`wiki review reject ${id}\` drops it`
    : colors.dim(`\`wiki review accept ${id}\` · \`wiki review reject ${id} --why "…"\``);
  const parts = [
    head.filter(Boolean).join('\n'),
    paintDiff(colors, diff ?? '').trimEnd(),
    cited.length > 0 && [colors.bold('Quotes'), ...cited].join('\n'),
    losses.map((loss) => colors.yellow(`! ${loss}`)).join('\n'),
    next,
  ];
  return parts.filter(Boolean).join('\n\n');
}
