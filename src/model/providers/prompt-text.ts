import type { Message, Part, Request } from '../provider.ts';
import { roughTokens } from './connection.ts';

/** Servers reject half a surrogate pair, which cutting text to size can leave. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, '\uFFFD');
}

export function joined(parts: Part[]): string {
  return wellFormed(parts.map((part) => part.text).join('\n\n'));
}

export function messageText(message: Message): string {
  return message.role === 'user' ? joined(message.parts) : message.text.trim() || '(no reply)';
}

export function promptTokens({ system, messages }: Request): number {
  return roughTokens(messages.reduce((sum, message) => sum + messageText(message).length, joined(system).length));
}

/** Some local models put their reasoning in front of the reply. */
export function withoutThinking(text: string): string {
  return text.replace(/^\s*<think>.*?<\/think>\s*/s, '');
}
