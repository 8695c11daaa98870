import { firstFew, plural } from '../../text/plural.ts';
import { SyncConflict } from '../../workflows/sync/integrate.ts';
import { type SyncOptions, type SyncReport, sync } from '../../workflows/sync/sync.ts';
import { shortCommit } from '../output/format.ts';
import { changeMark } from '../output/run.ts';
import type { Colors } from '../output/terminal.ts';
import { type CommandSpec, type Handler, NO_LOG } from '../spec.ts';

const MOST_FILES = 25;

export const spec: CommandSpec = {
  usage: 'sync',
  details:
    'The index, the log, the inbox, lists, properties and footnotes merge by themselves. If both sides changed the same paragraph, it exits with 2 and leaves your notes as they are. It never forces a push, and never prompts without a terminal.',
  examples: [
    'wiki sync',
    'wiki sync --dry-run',
    'wiki sync --resolve both',
    'wiki schedule --hourly --install -- sync --quiet',
  ],
  options: [
    {
      flags: '--resolve <side>',
      choices: ['ours', 'theirs', 'both'],
      help: 'what to keep wherever both sides changed the same text',
    },
    { flags: '--timeout <seconds>', kind: 'count', help: 'how long a fetch or a push may take (default: 120)' },
    { flags: '--dry-run', help: 'fetch and say what would happen, but change no note and no branch' },
    NO_LOG,
  ],
  commitsSpool: true,
};

export const run: Handler<SyncOptions> = async ({ options, terminal, session }) => {
  try {
    const report = await sync(await session(), options);
    const text = syncText(terminal.colors, report, options.dryRun);
    return { json: report, text, routine: report.notes.length === 0 && !options.dryRun };
  } catch (error) {
    if (!(error instanceof SyncConflict)) throw error;
    const { code, message, hint, conflicts } = error;
    terminal.complain(error);
    return { json: { error: { code, message, hint, conflicts } }, text: '', exitCode: 2 };
  }
};

function syncText(colors: Colors, report: SyncReport, dryRun = false): string {
  const { files, commit, reindexed, remote, pulled, pushed, merge, merged, notes } = report;

  const did = (done: string, planned: string, what: string, made?: string | null): string =>
    `${dryRun ? `${colors.dim('·')} Would ${planned}` : `${colors.green('✓')} ${done}`} ${what}${made ? colors.dim(` · commit ${shortCommit(made)}`) : ''}`;
  const some = (rows: string[]): string[] =>
    firstFew(rows, MOST_FILES, (count) => colors.dim(`  and ${count} more files`));
  const lines = [
    files.length > 0 && did('Committed', 'commit', `your edits to ${plural(files.length, 'file')}`, commit),
    ...some(files.map(({ path, change }) => `  ${changeMark(colors, change)} ${path}`)),
    reindexed && did('Brought', 'bring', 'the index up to date'),
    pulled > 0 && did('Pulled', 'pull', `${plural(pulled, 'commit')} from ${remote}`, merge),
    ...some(merged.map((path) => `  ${changeMark(colors, 'changed')} ${path} ${colors.dim('from both sides')}`)),
    ...notes.map((note) => colors.yellow(`  ! ${note}`)),
    pushed > 0 && did('Pushed', 'push', `${plural(pushed, 'commit')} to ${remote}`),
  ].filter(Boolean);
  if (lines.length > 0) return lines.join('\n');
  return remote ? `Up to date with ${remote}.` : 'Nothing to commit, and the vault has no remote.';
}
