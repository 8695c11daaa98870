import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { CommanderError } from 'commander';
import { WikiError } from '../../errors.ts';
import { requireManaged } from '../../vault/vault.ts';
import { type Entry, installEntry, listEntries, planEntry, removeEntries } from '../../workflows/schedule/schedule.ts';
import { cronTime, PERIODS, type Period, timeInWords } from '../../workflows/schedule/times.ts';
import { commandText } from '../../workflows/schedule/words.ts';
import { notice } from '../../workflows/session.ts';
import { badUsage } from '../input.ts';
import { buildProgram } from '../program.ts';
import type { Call, CommandSpec, Handler, Output } from '../spec.ts';
import type { Colors } from '../terminal.ts';

const ACTIONS = ['install', 'list', 'remove'] as const;
const EXAMPLE = 'wiki schedule --daily -- lint --deep';

type Options = Partial<Record<Period | (typeof ACTIONS)[number], boolean>> & { at?: string };

export const run: Handler<Options> = async (call) => {
  const { options, context, terminal } = call;
  const action = onlyOne(ACTIONS, options);
  const time = cronTime(onlyOne(PERIODS, options) ?? 'daily', options.at);
  const command = commandOf(call);
  if (action === 'list') return list(call);
  if (action === 'remove') return remove(call, command.length > 0 ? command : undefined);

  const spec = await checkedSpec(command);
  const session = await call.session();
  if (spec.group !== 'Look-ups' && !command.includes('--no-log')) requireManaged(session.vault);
  const entry = planEntry(session, { time, command, script: realpathSync(process.argv[1] ?? '') });
  if (action !== 'install') {
    notice(
      session,
      `This line runs ${timeInWords(time)}, and logs to ${entry.log}. --install adds it to your crontab.`,
    );
    return { json: { status: 'printed', ...entry }, text: entry.line };
  }
  const status = installEntry(entry, context.env);
  const verb = { added: 'Scheduled', replaced: 'Rescheduled', unchanged: 'Already scheduled' }[status];
  const text = `${terminal.colors.green('✓')} ${verb}: ${entryText(terminal.colors, entry)}`;
  return { json: { status, ...entry }, text, routine: true };
};

function onlyOne<Name extends keyof Options>(names: readonly Name[], options: Options): Name | undefined {
  const given = names.filter((name) => options[name]);
  if (given.length > 1) throw badUsage(`--${given.join(' and --')} do not go together.`, EXAMPLE);
  return given[0];
}

/** A model that was chosen before the `--` is meant for the scheduled command too. */
function commandOf({ args, context: { provider, model } }: Call<Options>): string[] {
  const command = args[0] === 'wiki' ? args.slice(1) : args;
  const chosen = [...(provider ? ['--provider', provider] : []), ...(model ? ['--model', model] : [])];
  return command.length > 0 ? [...command.slice(0, 1), ...chosen, ...command.slice(1)] : [];
}

/** Parses the command as wiki will, so that a typo shows now and not at three in the morning. */
async function checkedSpec(command: string[]): Promise<CommandSpec> {
  const [name = ''] = command;
  if (!/^[a-z]/.test(name) || name === 'help' || command.some((word) => /^(-h|--help|-V|--version)$/.test(word)))
    throw badUsage('Name the command to schedule, after --.', EXAMPLE);
  const parsed: { spec?: CommandSpec; vault?: unknown } = {};
  try {
    const program = buildProgram(async (spec, _, { vault }) => void Object.assign(parsed, { spec, vault }));
    await program.parseAsync(command, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    const reason = error.message.replace(/^error: /, '').replace(/\n\((.*)\)/, '. $1');
    throw new WikiError('bad-usage', `\`${commandText(command)}\` would not run: ${reason}`, 'See `wiki --help`.');
  }
  if (parsed.vault !== undefined)
    throw badUsage('--vault goes before the --.', 'wiki schedule --vault ~/Notes --daily -- lint');
  if (!parsed.spec || parsed.spec.group === 'Services')
    throw badUsage(`\`wiki ${name}\` is a service, not a command to run again and again.`, EXAMPLE);
  return parsed.spec;
}

function list({ context, terminal }: Call<Options>): Output {
  const entries = listEntries(context.env);
  const text = entries.map((entry) => entryText(terminal.colors, entry)).join('\n');
  return {
    json: { entries },
    text: text || `Nothing is scheduled. For example: ${EXAMPLE.replace(' -- ', ' --install -- ')}`,
  };
}

async function remove({ options, context, session }: Call<Options>, command: string[] | undefined): Promise<Output> {
  // The entries of a vault that has been moved or deleted must be removable too.
  const named = options.vault && resolve(context.cwd, options.vault);
  const vault = named ? (existsSync(named) ? realpathSync(named) : named) : (await session()).vault.root;
  const removed = removeEntries(vault, command, context.env);
  const lines = removed.map((entry) => `Removed: ${commandText(entry.command)}, ${timeInWords(entry.time)}`);
  const none = `${command ? `\`${commandText(command)}\` is not` : 'Nothing is'} scheduled for ${vault}. See \`wiki schedule --list\`.`;
  return { json: { removed }, text: lines.join('\n') || none, routine: lines.length > 0 };
}

function entryText(colors: Colors, { command, time, vault, log, last_run }: Entry): string {
  const last = last_run
    ? `${new Date(last_run.ended).toLocaleString('sv').slice(0, 16)}, exit code ${last_run.exit_code}`
    : 'none yet';
  const details = [`  Vault     ${vault}`, `  Log       ${log}`, `  Last run  ${last}`];
  return [`${colors.bold(commandText(command))}, ${timeInWords(time)}`, ...details.map(colors.dim)].join('\n');
}
