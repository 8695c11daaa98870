import { relative, resolve } from 'node:path';
import { init } from '../../workflows/init.ts';
import { shortCommit } from '../format.ts';
import type { Handler } from '../spec.ts';

export const run: Handler = async ({ args, options, context, terminal: { colors } }) => {
  const folder = resolve(context.cwd, args[0] ?? options.vault ?? (context.env.WIKI_VAULT || '.'));
  const report = await init(folder, context);
  const { vault, created, kept, found, commit } = report;
  if (created.length === 0)
    return { json: report, text: `${vault} is a vault already. Nothing was changed.`, routine: true };

  const made = new Set(created.map((path) => path.replace(/\/.*/, '/')).filter((path) => !path.startsWith('.git')));
  const from = relative(context.cwd, folder);
  const lines = [
    `${colors.green('✓')} ${colors.bold(`Set up the vault in ${vault}`)}`,
    ...found.map((finding) => `  ${finding}`),
    `  Made ${[...made].sort().join(', ') || created.join(', ')}`,
    kept.length > 0 && `  Kept your ${kept.join(', ')}`,
    commit && colors.dim(`  commit ${shortCommit(commit)}`),
    '',
    'Next:',
    from && `  cd ${JSON.stringify(from.startsWith('..') ? folder : from)}`,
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
