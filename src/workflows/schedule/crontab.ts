import { type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { codeOf, WikiError } from '../../errors.ts';

/** The user's table as lines, each with its line break. They stay bytes, since a table need not be UTF-8. */
export function readCrontab(env: NodeJS.ProcessEnv): Buffer[] {
  const { status, stdout, stderr } = crontab('-l', env);
  if (status === 0) return (stdout.toString('latin1').match(/[^\n]*\n|[^\n]+/g) ?? []).map(bytesOf);
  if (status === 1 && stdout.length === 0 && /^(crontab: )?no crontab\b.*\s*$/i.test(stderr.toString())) return [];
  // Taking any other failure for an empty table would wipe the user's jobs.
  throw failure('read', stderr, 'Run `crontab -l` and mend what it reports.');
}

export function writeCrontab(lines: Buffer[], env: NodeJS.ProcessEnv): void {
  const ended = lines.flatMap((line) => (line.at(-1) === 10 ? [line] : [line, bytesOf('\n')]));
  const { status, stderr } = crontab('-', env, Buffer.concat(ended));
  if (status !== 0)
    throw failure('written', stderr, 'Mend what crontab reports, or add the printed line with `crontab -e`.');
}

function bytesOf(latin1: string): Buffer {
  return Buffer.from(latin1, 'latin1');
}

function crontab(argument: string, env: NodeJS.ProcessEnv, input?: Buffer): SpawnSyncReturns<Buffer> {
  // In English, so that "no crontab" can be recognised.
  const result = spawnSync('crontab', [argument], { env: { ...env, LC_ALL: 'C' }, input, maxBuffer: Infinity });
  if (codeOf(result.error) === 'ENOENT') {
    const hint = 'Install cron, or see docs/automation.md for launchd and Task Scheduler.';
    throw new WikiError('no-crontab', 'crontab is not installed, or is not on the PATH.', hint);
  }
  // A crontab that refuses at once closes its input, and what it said is the better message.
  if (result.error && codeOf(result.error) !== 'EPIPE') throw result.error;
  return result;
}

function failure(verb: string, said: Buffer, hint: string): WikiError {
  const reason = said.toString().trim() || 'crontab gave no reason';
  return new WikiError('crontab-failed', `Your crontab could not be ${verb}, and is unchanged: ${reason}`, hint);
}
