import { WikiError } from '../../errors.ts';
import type { Connection } from './connection.ts';

/** The first of these variables that is not blank. */
export function keyIn(env: NodeJS.ProcessEnv, variables: string[]): Connection['key'] {
  for (const variable of variables) {
    const value = env[variable]?.trim();
    if (!value) continue;
    if (/^[ -~]+$/.test(value)) return { value, variable };
    throw new WikiError(
      'bad-key',
      `${variable} holds a character that no key has.`,
      'Copy the key again, on one line.',
    );
  }
  return undefined;
}

/** The message leaves the address out, as it may hold a password. */
export function checkedUrl(address: string, variable: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return address.replace(/\/+$/, '');
  throw new WikiError(
    'bad-address',
    "The provider's address is not an http or https URL, or has a user name in it.",
    `Correct ${variable}, or the address in your own config. It looks like http://localhost:8080.`,
  );
}

/** OLLAMA_HOST also tells the server where to listen, so it may be a bare host, a bare port, or all interfaces. */
export function ollamaUrl(host: string): string {
  const [, scheme, name = '', port, path = ''] = /^(\w+:\/\/)?(\[.*\]|[^:/]*)(:\d+)?(.*)$/s.exec(host) ?? [];
  const reachable = ['', '0.0.0.0'].includes(name) ? '127.0.0.1' : name.replace('[::]', '[::1]');
  const base = path.replace(/\/(?:v1|api)\/?$/, '');
  return `${scheme ?? 'http://'}${reachable}${port ?? (scheme ? '' : ':11434')}${base}`;
}
