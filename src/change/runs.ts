import { WikiError } from '../errors.ts';
import { commitNamed, commitsMatching, headCommit, type LoggedCommit } from '../git/commits.ts';
import type { Repository } from '../git/repository.ts';
import type { Usage } from '../model/provider.ts';
import { clip, oneLine } from '../text/plain.ts';
import { maskSecrets } from '../text/secrets.ts';

/** What a workflow says of its run, for the commit and the log. */
export interface Run {
  op: string;
  subject: string;
  summary?: string;
  /** Further bullets for the log, as markdown. */
  notes?: string[];
  /** `provider/model`, or `offline`. */
  model?: string;
  usage?: Usage;
  /** The id of the run that this one takes back. */
  undoes?: string;
}

/** A run as git has it. */
export interface RecordedRun extends Omit<LoggedCommit, 'message'> {
  id: string;
  op: string;
  subject: string;
  summary: string;
  model: string | null;
  usage: Usage | null;
  undoes: string | null;
}

export function headline(text: string): string {
  return clip(oneLine(maskSecrets(text)), 150);
}

/** `reasoning` is for a reviewer, on a proposal's branch. */
export function commitMessage(run: Run, id: string, reasoning = ''): string {
  const usage = run.usage?.calls
    ? Object.entries(run.usage).map(([key, value]) => `${key}=${value === null ? 'unknown' : Number(value.toFixed(6))}`)
    : [];
  const trailers = {
    'Wiki-Op': run.op,
    'Wiki-Model': run.model ?? 'none',
    'Wiki-Usage': usage.join(' '),
    'Wiki-Undoes': run.undoes,
    'Wiki-Run': id,
  };
  const lines = Object.entries(trailers).flatMap(([key, value]) => (value ? [`${key}: ${oneLine(value)}`] : []));
  const summary = clip(oneLine(maskSecrets(run.summary ?? '')), 2000);
  return [`${run.op}: ${headline(run.subject)}`, summary, maskSecrets(reasoning), lines.join('\n')]
    .filter(Boolean)
    .join('\n\n');
}

/** Matches the message of every run's commit. */
export const RUN_PATTERN = '^Wiki-Op: ';

/** The vault's runs, latest first. */
export async function recordedRuns(repository: Repository, limit?: number): Promise<RecordedRun[]> {
  if (!(await headCommit(repository))) return [];
  return (await commitsMatching(repository, [RUN_PATTERN], { limit })).map(parseRun);
}

/** The run that a commit, a revision such as `HEAD~2`, or a run's id names. */
export async function findRun(repository: Repository, name: string): Promise<RecordedRun> {
  const only = /^[\w@][\w@{}~^/.-]*$/.test(name) ? await commitNamed(repository, name) : undefined;
  const patterns = only ? [RUN_PATTERN] : [RUN_PATTERN, `^Wiki-Run: ${name}`];
  const [found] =
    only || /^[0-9a-f]{12}$/.test(name) ? await commitsMatching(repository, patterns, { only, limit: 1 }) : [];
  if (found) return parseRun(found);
  throw new WikiError(
    'unknown-run',
    `"${name}" is not a run of this vault.`,
    'Run `wiki history` to list the runs, and give the commit shown there.',
  );
}

function parseRun({ commit, date, message, files }: LoggedCommit): RecordedRun {
  const [title = '', ...paragraphs] = message.trim().split('\n\n');
  const trailer = (key: string): string | null =>
    [...message.matchAll(new RegExp(`^Wiki-${key}: (.*)$`, 'gm'))].at(-1)?.[1] ?? null;
  const op = trailer('Op') ?? '';
  return {
    commit,
    id: trailer('Run') ?? commit,
    date,
    op,
    subject: title.startsWith(`${op}: `) ? title.slice(op.length + 2) : title,
    summary: paragraphs.slice(0, -1).join(' '),
    model: trailer('Model') === 'none' ? null : trailer('Model'),
    usage: parseUsage(trailer('Usage')),
    undoes: trailer('Undoes'),
    files,
  };
}

function parseUsage(text: string | null): Usage | null {
  if (!text) return null;
  const field = (key: string): number => Number(new RegExp(`\\b${key}=(\\S+)`).exec(text)?.[1] ?? 0);
  return {
    calls: field('calls'),
    input_tokens: field('input_tokens'),
    output_tokens: field('output_tokens'),
    cache_read_tokens: field('cache_read_tokens'),
    cache_write_tokens: field('cache_write_tokens'),
    cost_usd: Number.isNaN(field('cost_usd')) ? null : field('cost_usd'),
  };
}

/** The ids of the runs that stand undone. An undo that was itself undone does not count. `runs` is latest first. */
export function undoneIds(runs: RecordedRun[]): Set<string> {
  const undone = new Set<string>();
  for (const run of runs) if (run.undoes && !undone.has(run.id)) undone.add(run.undoes);
  return undone;
}
