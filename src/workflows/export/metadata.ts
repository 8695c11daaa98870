// The sidecar that Amazon Bedrock's knowledge bases read, within the limits of its API.
import { textsOf } from '../../markdown/frontmatter.ts';
import { clip } from '../../markdown/summary.ts';
import type { Published } from './publication.ts';
import { descriptionOf } from './shelf.ts';

const MOST_BYTES = 10_000;
const MOST_ATTRIBUTES = 50;
const MOST_ITEMS = 10;
const LONGEST_KEY = 200;
const LONGEST_TEXT = 2048;

type Attribute = string | number | boolean | string[];

/** Text, numbers, booleans and lists of text, none of them empty. What does not fit is left out, the last first. */
export function metadataOf({ path, title, description, tags, properties }: Published): string {
  const { changelog: _, ...others } = properties;
  const first = { path, title, description, tags };
  const kept: [string, Attribute][] = [];
  const written = (): string => `${JSON.stringify({ metadataAttributes: Object.fromEntries(kept) })}\n`;
  for (const [key, value] of Object.entries({ ...first, ...others, ...first })) {
    const attribute = key === 'path' ? path : attributeOf(value);
    if (attribute === undefined || !key.trim() || key.length > LONGEST_KEY) continue;
    if (kept.push([key, attribute]) > MOST_ATTRIBUTES || Buffer.byteLength(written()) > MOST_BYTES) kept.pop();
  }
  return written();
}

function attributeOf(value: unknown): Attribute | undefined {
  if (typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  const texts = textsOf(value)
    .map((text) => clip(text.includes('[[') ? descriptionOf(text) : text, LONGEST_TEXT))
    .filter(Boolean);
  return Array.isArray(value) && texts.length > 0 ? texts.slice(0, MOST_ITEMS) : texts[0];
}
