import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { addAbortSignal } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { tryLock } from '../change/lock.ts';
import { explain, WikiError } from '../errors.ts';
import { type Ended, readConversation, recordIn } from '../setup/hook/transcript.ts';
import { stringOf } from '../sources/readers/json-data.ts';
import { expandHome } from '../vault/home.ts';
import { findVaultRoot, openVault } from '../vault/vault.ts';
import { spoolConversation, spooledFiles } from '../workflows/capture/spool.ts';
import type { Io } from './main.ts';
import type { Call } from './spec.ts';

/** Counted from the start of the process. Claude Code ends a hook after 1.5 s. */
const DEADLINE_MS = 650;
const INPUT_MS = 600;
/** A longer transcript may not be read in that time. */
const MOST_BYTES = 8_000_000;
/** Set for the detached process that commits. It holds the conversation that is still to be read, or `{}`. */
const HANDOVER = 'WIKI_HOOK_HANDOVER';

/**
 * The SessionEnd hook. It spools the conversation and leaves the commit to a process of its own, since git's hooks, a
 * signing prompt or the vault's lock can take any time. It never fails, and prints nothing on standard output.
 */
export async function captureHook(call: Call): Promise<undefined> {
  const { env, cwd, dryRun } = call.context;
  // wiki's own call to `claude -p` has ended. Capturing it would feed wiki its own prompts.
  if (env.WIKI_NESTED === '1' || dryRun) return undefined;
  try {
    const handedOver = env[HANDOVER];
    const ended = endedIn(handedOver === undefined ? await hookInput(call.io) : recordIn(handedOver), cwd, env);
    const root = findVaultRoot({ vault: call.options.vault, cwd, env });
    if (!existsSync(join(root, '.wiki'))) throw new WikiError('no-vault', `${root} is not a wiki vault.`, '');
    const isLeft = ended && !handedOver && statSync(ended.transcript).size > MOST_BYTES;
    if (ended && !isLeft) spoolConversation(root, readConversation(ended));
    // Opening the session of a command that writes commits what is spooled.
    if (handedOver) await call.session();
    else if (isLeft || spooledFiles(root).length > 0) await handOver(call, root, isLeft ? ended : undefined);
  } catch (error) {
    call.terminal.warn(`wiki has not saved this conversation. ${explain(error).message}`);
  }
  return undefined;
}

/** Standard input, as soon as it is a whole object: a caller may keep it open. */
async function hookInput({ stdin }: Io): Promise<Record<string, unknown>> {
  if (stdin.isTTY) throw new WikiError('bad-usage', "--hook reads a hook's JSON from standard input.", '');
  let text = '';
  try {
    for await (const chunk of addAbortSignal(AbortSignal.timeout(INPUT_MS), stdin.setEncoding('utf8'))) {
      text += chunk;
      if (Object.keys(recordIn(text)).length > 0) break;
    }
  } catch {
    // Nothing came in time.
  }
  return recordIn(text);
}

/** Nothing if there is no transcript, as after a session in which nothing was said. */
function endedIn(input: Record<string, unknown>, here: string, env: NodeJS.ProcessEnv): Ended | undefined {
  const cwd = stringOf(input.cwd) || here;
  const path = expandHome(stringOf(input.transcript_path), env);
  const transcript = resolve(cwd, path);
  const exists = path && existsSync(transcript) && statSync(transcript).isFile();
  return exists ? { session: stringOf(input.session_id), cwd, transcript } : undefined;
}

async function handOver({ io, context: { env, noLog } }: Call, root: string, unread: Ended | undefined): Promise<void> {
  const input = unread ? { session_id: unread.session, cwd: unread.cwd, transcript_path: unread.transcript } : {};
  const mayWait = performance.now() < DEADLINE_MS && isUnlocked(root, env);
  const args = [io.script, 'capture', '--hook', '--vault', root, ...(noLog ? ['--no-log'] : [])];
  const child = spawn(process.execPath, args, {
    cwd: root,
    env: { ...env, [HANDOVER]: JSON.stringify(input) },
    detached: true,
    stdio: 'ignore',
    windowsHide: true,
  });
  // Usually it is done in time, and whatever runs next finds the conversation in place.
  const patience = mayWait ? Math.max(0, DEADLINE_MS - performance.now()) : 0;
  await Promise.race([once(child, 'exit'), sleep(patience, undefined, { ref: false })]);
  child.unref();
}

function isUnlocked(root: string, env: NodeJS.ProcessEnv): boolean {
  try {
    const release = tryLock(openVault(root, env));
    release?.();
    return release !== undefined;
  } catch {
    return false;
  }
}
