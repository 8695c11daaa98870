import { relative, resolve } from 'node:path';
import { init } from '../../workflows/init/init.ts';
import { shortCommit } from '../output/format.ts';
import type { CommandSpec, Handler } from '../spec.ts';

export const spec: CommandSpec = {
  usage: 'init [dir]',
  details:
    'Makes the folders, AGENTS.md, the index, the log, the inbox, a git repository and a first commit. It never overwrites a file, so running it again is harmless.',
  examples: ['wiki init my-vault', 'wiki init ~/Documents/Notes'],
  options: [],
};

export const run: Handler = async ({ args, options, context, terminal: { colors } }) => {
  const folder = resolve(context.cwd, args[0] ?? options.vault ?? (context.env.WIKI_VAULT || '.'));
  const report = await init(folder, context);
  const { vault, created, kept, found, commit } = report;
  if (created.length === 0 && !commit)
    return { json: report, text: `${vault} is a vault already. Nothing was changed.`, routine: true };

  const made = new Set(
    created
      .map((path) => path.replace(/^(\.wiki\/).*|(?<=\/)(\w+\/)?\.gitkeep$/, '$1'))
      .filter((path) => !path.startsWith('.git')),
  );
  const yours = kept.filter((path) => !path.startsWith('.wiki/'));
  const from = relative(context.cwd, folder);
  const lines = [
    `${colors.green('✓')} ${colors.bold(`Set up the vault in ${vault}`)}`,
    ...found.map((finding) => `  ${finding}`),
    created.length > 0 && `  Made ${[...made].sort().join(', ') || created.join(', ')}`,
    yours.length > 0 && `  Kept your ${yours.join(', ')}`,
    commit && colors.dim(`  commit ${shortCommit(commit)}`),
    '',
    'Next:',
    from && `  cd ${JSON.stringify(from.startsWith('..') ? folder : from)}`,
    found.length > 0 && `  wiki lint                 ${colors.dim('check the notes, with no model')}`,
    found.length > 0 && `  wiki ingest --estimate    ${colors.dim('see what reading the pending sources would cost')}`,
    `  wiki ingest FILE-OR-URL   ${colors.dim('weave a source into pages')}`,
    `  wiki query "QUESTION"     ${colors.dim('ask what the vault knows')}`,
    `  wiki status               ${colors.dim('see what is waiting, and which model is in use')}`,
  ];
  return {
    json: report,
    text: lines.filter((line, at) => line || lines[at + 1] === 'Next:').join('\n'),
    routine: true,
  };
};
