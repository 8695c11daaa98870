import { existsSync } from 'node:fs';
import type { CommanderError } from 'commander';
import { writing } from '../change/writing.ts';
import { codeOf, explain, interrupted, WikiError } from '../errors.ts';
import { findVault, localPath } from '../vault/vault.ts';
import { spooledFiles } from '../workflows/agents/spool.ts';
import type { Session } from '../workflows/session.ts';
import type { Call, CommandSpec, Handler, Output } from './spec.ts';
import { openTerminal, type Terminal } from './terminal.ts';

/** How long a command may take to stop by itself after Ctrl-C, unless it is in the middle of a commit. */
const GRACE_MS = 1500;

/** These first commit any conversation that the hook could not. */
const WRITERS = /^(ingest|daily|sync|watch|capture|distill|new|edit|apply|archive|move|merge|forget)\b/;

interface CommonOptions {
  vault?: string;
  provider?: string;
  model?: string;
  json?: boolean;
  quiet?: boolean;
  debug?: boolean;
  dryRun?: boolean;
  log?: boolean;
  review?: boolean;
  verify?: boolean;
  maxCost?: number;
  prompt?: boolean;
  estimate?: boolean;
}

/** Runs one command, and turns its output or its failure into text and an exit code. */
export async function dispatch(spec: CommandSpec, args: string[], options: CommonOptions): Promise<void> {
  const terminal = openTerminal(options);
  const signal = signalOnInterrupt(terminal);
  const { provider, model, dryRun, review, verify, maxCost } = options;
  const { env } = process;
  const unwatched = !process.stdin.isTTY && !process.stderr.isTTY;
  const context: Call['context'] = {
    ...{ provider, model, dryRun, review, verify, maxCost, env, signal },
    cwd: process.cwd(),
    noLog: options.log === false,
    unwatched,
    // A quiet run with no terminal is what a crontab line written by hand looks like.
    unattended: env.WIKI_UNATTENDED === '1' || (unwatched && Boolean(options.quiet)),
    report: terminal.progress,
  };
  const writes = WRITERS.test(spec.usage) && !dryRun && !options.prompt && !options.estimate;
  const session = async (): Promise<Session> => {
    const opened = await openSession(context, options.vault, terminal);
    if (writes && spooledFiles(opened.vault.root).length > 0)
      await (await import('../workflows/agents/land.ts')).landConversations(opened);
    return opened;
  };
  const call: Call = { args, options, terminal, context, session };

  try {
    const run = (await spec.load()).run as Handler;
    // A damaged cache shows before anything is written, and is removed as it shows.
    const output = await run(call).catch((error: unknown) =>
      codeOf(error) === 'cache-damaged' ? run(call) : Promise.reject(error),
    );
    if (output) show(terminal, output);
    process.exitCode = output?.exitCode ?? process.exitCode;
  } catch (error) {
    fail(terminal, signal.aborted ? interrupted() : explain(error));
  }
  terminal.clear();
  if (signal.aborted) process.exitCode = 130;
}

function show(terminal: Terminal, { json, text, routine }: Output): void {
  if (terminal.json) terminal.printJson(json);
  else if (text && !(routine && terminal.quiet)) terminal.print(text);
}

function fail(terminal: Terminal, error: WikiError): void {
  const { code, message, hint } = error;
  if (terminal.json)
    terminal.printJson({ error: { code, message, hint, ...('faults' in error && { faults: error.faults }) } });
  terminal.complain(error);
  process.exitCode = code === 'interrupted' ? 130 : 2;
}

export function failUsage(error: CommanderError, command: string | undefined, commands: string[]): void {
  const message =
    error.code === 'commander.help'
      ? 'no command was given'
      : error.message.replace(/^error: /, '').replace(/\n\((.*)\)/, '. $1');
  const hint = `See \`wiki ${command && commands.includes(command) ? `${command} ` : ''}--help\`.`;
  const dashes =
    error.code === 'commander.unknownOption' && /^(schedule|capture|query|search|edit)$/.test(command ?? '')
      ? ' To pass something that starts with a dash, put -- before it.'
      : '';
  const sentence = `${message.charAt(0).toUpperCase()}${message.slice(1)}${/[.?]$/.test(message) ? '' : '.'}`;
  fail(openTerminal({ json: process.argv.includes('--json') }), new WikiError('bad-usage', sentence, hint + dashes));
}

async function openSession(context: Call['context'], named: string | undefined, terminal: Terminal): Promise<Session> {
  const vault = findVault({ vault: named, cwd: context.cwd, env: context.env });
  if (existsSync(localPath(vault, 'journal', 'run.json'))) {
    const { recoverIfIdle } = await import('../change/recovery.ts');
    const settled = await recoverIfIdle(vault).catch(
      (error: unknown) => `An interrupted run could not be settled yet. ${explain(error).message}`,
    );
    if (settled) terminal.warn(settled);
  }
  return { ...context, vault };
}

function signalOnInterrupt(terminal: Terminal): AbortSignal {
  const controller = new AbortController();
  const stop = (): void => {
    terminal.clear();
    // The journal makes even this safe.
    if (controller.signal.aborted) process.exit(130);
    controller.abort();
    setInterval(() => writing.count === 0 && process.exit(130), GRACE_MS).unref();
  };
  for (const name of ['SIGINT', 'SIGTERM']) process.on(name, stop);
  return controller.signal;
}
