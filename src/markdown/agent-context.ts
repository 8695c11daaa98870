import { type Properties, readProperties } from './frontmatter.ts';
import type { Scan } from './types.ts';

/** The fields of an `<!-- agent-context … -->` comment: `key: value` lines, or `key=value` pairs. */
export function agentContext(text: string, { literals }: Scan): Properties {
  const fields: Properties = {};
  if (!text.includes('agent-context')) return fields;
  for (const { start, end } of literals) {
    const opening = /^\s*<!--\s*agent-context\b:?/.exec(text.slice(start, start + 80));
    if (!opening) continue;
    const body = text.slice(start + opening[0].length, end).replace(/-->.*$/s, '');
    const { properties, error } = readProperties(`---\n${body.replace(/^ +(?=\S)/, '').trimEnd()}\n---\n`);
    Object.assign(fields, error ? loosePairs(body) : properties);
  }
  return fields;
}

function loosePairs(body: string): Properties {
  const pairs = body.matchAll(/(?<![\w-])([\w-]+)(?:=("[^"\n]*"|[^\s;|]+)|: +([^\n;|]*))/g);
  return Object.fromEntries(
    [...pairs].map(([, key, word, rest]) => [key, (word ?? rest ?? '').trim().replace(/^"|"$/g, '')]),
  );
}
