import { simpleGit } from 'simple-git';
import { explain, messageOf, WikiError } from '../../errors.ts';

/** The user's own git settings that reach git. Others, such as GIT_DIR inside a hook, would point it elsewhere. */
export const PASSED =
  /^(GIT_(AUTHOR|COMMITTER)_\w+|GIT_CONFIG_(GLOBAL|SYSTEM|NOSYSTEM)|GIT_SSH\w*|(GIT|SSH)_ASKPASS|GIT_TERMINAL_PROMPT|GIT_SSL_\w+|GIT_CEILING_DIRECTORIES)$/;

export interface GitResult {
  ok: boolean;
  out: Buffer;
  /** All that git and its hooks printed, for a message. */
  said: string;
}

/** Runs git and reports how it ended. */
export async function tryGit(folder: string, args: string[], input?: string | Buffer): Promise<GitResult> {
  let result: GitResult | undefined;
  const git = simpleGit({
    baseDir: folder,
    config: ['core.quotepath=false'],
    // Sync sets a branch's upstream, to a remote that the user has added.
    allowConfig: ['branch.*.remote', 'branch.*.merge'],
    allowEnvironment: Object.keys(process.env).filter((name) => PASSED.test(name)),
    input: () => input,
    // simple-git takes a silent failure for success, so the outcome is read here.
    errors(_, { exitCode, stdOut, stdErr }) {
      const out = Buffer.concat(stdOut);
      result = { ok: exitCode === 0, out, said: exitCode === 0 ? '' : `${out}\n${Buffer.concat(stdErr)}`.trim() };
      return undefined;
    },
  });
  const thrown = await git.raw(args).then(() => '', messageOf);
  if (/spawn git ENOENT/.test(thrown + result?.said)) {
    throw new WikiError(
      'no-git',
      'git is not installed, or is not on the PATH.',
      'Install git: wiki records every run as a commit.',
    );
  }
  return result ?? { ok: false, out: Buffer.alloc(0), said: thrown };
}

/** Runs git and returns its output. */
export async function git(folder: string, args: string[], input?: string | Buffer): Promise<string> {
  const result = await tryGit(folder, args, input);
  if (!result.ok) throw gitError(args, result);
  return result.out.toString('utf8');
}

export function gitError(args: string[], { said }: GitResult): WikiError {
  if (/no space left on device|disk quota exceeded/i.test(said))
    return explain(new Error('git: no space left on device'));
  return new WikiError(
    'git-failed',
    `git ${args[0]} failed: ${said || 'it gave no reason'}`,
    'Run `git status` in the vault, mend what it reports, and try again.',
  );
}

/** A path as a pathspec that is no glob. A prefix, unlike `--literal-pathspecs`, does not leak into the user's hooks. */
export function literal(path: string): string {
  return `:(literal)${path}`;
}
