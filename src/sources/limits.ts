import { WikiError } from '../errors.ts';

const MB = 1024 * 1024;

/** Far above ordinary use. They exist so that a damaged or hostile source fails at once, and alone. */
export const LIMITS = {
  fileBytes: 200 * MB,
  /** What is taken out of one archive, in all. */
  unpackedBytes: 500 * MB,
  archiveEntries: 65_535,
  /** One HTML page, or one chapter of a book: its tree takes many times this in memory. */
  markupBytes: 30 * MB,
  /** Elements in HTML and XML, lists and objects in JSON, parts in an e-mail. */
  nesting: 500,
  /** Rows of a table, values in JSON, cues, or elements in a page. Each takes far more memory than its bytes. */
  items: 2_000_000,
  /** Lists, objects and numbers in JSON, read or not: most of a chat export is not. */
  jsonTokens: 10_000_000,
  pdfPages: 20_000,
  redirects: 10,
  downloadSeconds: 120,
} as const;

export function megabytes(bytes: number): string {
  return `${Math.ceil(bytes / MB)} MB`;
}

export function tooLarge(name: string, excess: string): WikiError {
  return new WikiError('source-too-large', `${name} ${excess}.`, 'Split it, or export only the part that you need.');
}

export function tooDeep(name: string): WikiError {
  return tooLarge(name, `is nested more than ${LIMITS.nesting} levels deep`);
}

export function checkCount(name: string, count: number, things: string, limit: number = LIMITS.items): void {
  if (count > limit) throw tooLarge(name, `has more than ${limit.toLocaleString('en')} ${things}`);
}

/** Takes a size, so that a caller can refuse a file before loading it. */
export function checkFileSize(name: string, bytes: number): void {
  if (bytes <= LIMITS.fileBytes) return;
  throw tooLarge(name, `is ${megabytes(bytes)}, and the limit is ${megabytes(LIMITS.fileBytes)}`);
}
