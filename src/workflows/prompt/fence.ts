import { oneLine } from '../../markdown/plain.ts';

/** Wraps material in a tag that nothing inside it can close. */
export function fenced(
  tag: 'index' | 'page' | 'source' | 'idea' | 'claims',
  attributes: Record<string, string | undefined>,
  text: string,
): string {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value ? [` ${key}=${JSON.stringify(oneLine(value).replace(/[<>]/g, ''))}`] : [],
  );
  // Quote matching ignores the backslash, so a passage with such a tag can still be quoted.
  const inner = text.replace(/<(?=\/?\s*(index|page|source|idea|claims)\b)/gi, '<\\');
  return `<${tag}${pairs.join('')}>\n${inner.trim()}\n</${tag}>`;
}
