import { addUsage, noUsage } from '../../src/model/cost.ts';
import type { Provider, Request, Usage } from '../../src/model/provider.ts';

export const SCHEMA = { type: 'object', properties: { answer: { type: 'string' } }, required: ['answer'] };

export const REQUEST: Request = {
  system: [{ text: 'Keep the wiki.' }],
  messages: [{ role: 'user', parts: [{ text: 'How hot is a bisque firing?' }] }],
  schema: SCHEMA,
};

/** Call options that keep what a provider reports. */
export function recorder(signal?: AbortSignal) {
  const usages: Usage[] = [];
  const notices: string[] = [];
  return {
    signal,
    usages,
    notices,
    total: () => usages.reduce(addUsage, noUsage()),
    onUsage: (usage: Usage) => void usages.push(usage),
    onNotice: (text: string) => void notices.push(text),
  };
}

export async function call(provider: Provider, request: Partial<Request> = {}) {
  const options = recorder();
  return { ...(await provider.complete({ ...REQUEST, ...request }, options)), ...options };
}
