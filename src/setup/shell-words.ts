const BARE = /^[\w@+:,./-][\w@+:,./=-]*$/;

/**
 * One word for the shell, by way of cron, which ends a command at `%` unless it is written `\%`. That stays outside
 * the quotes, where a shell reads it the same if the line is pasted. A backslash ends its quotes, because some crons
 * turn two in a row into one.
 */
export function quoteWord(word: string): string {
  if (BARE.test(word)) return word;
  const pieces = word.match(/[%']|[^%'\\]*\\|[^%'\\]+/g) ?? [''];
  return pieces.map((piece) => (piece === '%' || piece === "'" ? `\\${piece}` : `'${piece}'`)).join('');
}

/** Matches what `quoteWord` writes. */
export const WORD = String.raw`(?:'[^']*'|\\[%']|[\w@+:,./=-])+`;

/** The inverse of `quoteWord`, for words with spaces between them. */
export function readWords(text: string): string[] {
  const words = text.match(new RegExp(WORD, 'g')) ?? [];
  return words.map((word) => word.replace(/'([^']*)'|\\(.)/g, '$1$2'));
}

/** A command as its user would type it. */
export function commandText(args: string[]): string {
  return ['wiki', ...args.map(quoteWord)].join(' ');
}
