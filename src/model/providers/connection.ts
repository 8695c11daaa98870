/** A provider's settings, with the environment and the defaults applied. */
export interface Connection {
  /** The provider as messages name it. */
  label: string;
  model: string;
  /** The server's base URL, or the command to run. */
  address: string;
  /** A key, and the environment variable that it came from. */
  key?: { value: string; variable: string };
  effort?: string;
  contextTokens?: number;
  idleSeconds: number;
  retries: number;
}

/** The part of a context that is kept for the reply. */
export function replyRoom(contextTokens: number): number {
  return Math.min(Math.floor(contextTokens / 4), 64_000);
}

/** A rough count, for a reply that broke off or a server that reports no usage. */
export function roughTokens(characters: number): number {
  return Math.ceil(characters / 4);
}
