/** A failure as a report or a reply holds it. */
export type Failure = Pick<WikiError, 'code' | 'message' | 'hint' | 'cause'>;

/** An error as plain data. It keeps its cause for `--debug`, where JSON does not show it. */
export function failureIn(thrown: unknown, reworded: Partial<Failure> = {}): Failure {
  const error = explain(thrown);
  const { code, message, hint } = error;
  return Object.defineProperty({ code, message, hint, ...reworded }, 'cause', { value: error.cause ?? error });
}

/** A failure that the user can act on. `code` is stable, and appears in `--json` output. */
export class WikiError extends Error {
  readonly code: string;
  /** The remedy. */
  readonly hint: string;

  constructor(code: string, message: string, hint: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    this.hint = hint;
  }
}

export function interrupted(): WikiError {
  return new WikiError('interrupted', 'Interrupted.', 'Nothing is half written. Run the command again to carry on.');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** Puts any thrown value in the user's terms. */
export function explain(error: unknown): WikiError {
  if (error instanceof WikiError) return error;
  const code = codeOf(error) ?? '';
  const message = messageOf(error);
  const cause = { cause: error };
  if (error instanceof Error && error.name === 'AbortError') return interrupted();
  if (['ENOSPC', 'EDQUOT', 'EFBIG', 'SQLITE_FULL'].includes(code) || /no space left on device/i.test(message)) {
    return new WikiError('disk-full', `The disk is full (${message}).`, 'Free some space and try again.', cause);
  }
  if (['EACCES', 'EPERM', 'EROFS'].includes(code)) {
    const hint = 'Check the permissions of that file and its folder, then try again.';
    return new WikiError('permission-denied', `Permission denied (${message}).`, hint, cause);
  }
  if (/^E[A-Z]+$/.test(code)) {
    return new WikiError('file-error', message, 'Check that file and its folder, then try again.', cause);
  }
  return new WikiError('internal', message, 'This is a bug in wiki. Run again with --debug and report it.', cause);
}
