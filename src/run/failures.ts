// What a failure means for the rest of a batch.

/** No later source or idea could do better. */
const FATAL = [
  'interrupted',
  'cost-cap',
  'unknown-price',
  'bad-key',
  'no-credit',
  'unknown-model',
  'disk-full',
  'merge-in-progress',
  'no-git',
  'vault-locked',
];
const TRANSIENT = [
  'rate-limited',
  'connection-failed',
  'provider-error',
  'stream-stalled',
  'git-locked',
  'commit-failed',
  'git-failed',
  'source-changed',
  'file-busy',
];

export function stopsBatch(code: string): boolean {
  return FATAL.includes(code);
}

/** Nothing is wrong with the work itself, so even a scheduled run may try it again. */
export function isWorthRetrying(code: string): boolean {
  return FATAL.includes(code) || TRANSIENT.includes(code);
}
