import { agentContext } from '../markdown/agent-context.ts';
import { canvasTargets } from '../markdown/canvas.ts';
import { type Properties, readProperties, textOf, textsOf } from '../markdown/frontmatter.ts';
import { scan } from '../markdown/scan.ts';
import { firstSentence } from '../markdown/summary.ts';
import type { Scan } from '../markdown/types.ts';
import { sourceHash } from '../sources/identity.ts';
import { looseText } from '../vault/files.ts';
import { type FileKind, isNote } from '../vault/layout.ts';
import { targetKey } from '../vault/links.ts';
import { nameKey, pageName } from '../vault/names.ts';
import type { VaultFile } from '../vault/walk.ts';

/** What a listing shows of a page. */
export interface Summary {
  path: string;
  title: string;
  /** The `description` property, else the page's first sentence. */
  description: string;
  aliases: string[];
  type: string;
  status: string;
}

export type NamedBy = 'name' | 'alias' | 'id' | 'title';

export interface NoteFacts extends Summary {
  kind: FileKind;
  hidden: boolean;
  /** For a source, its identity. For a source page, the identity of the source when it was read. */
  hash: string | null;
  /** Why the file or its properties could not be read. */
  error: string | null;
  tasks: number;
  /** The code of its Dataview, Bases, Tasks and search blocks, which can name folders. */
  queries: string;
  /** The note's own, over the fields of its `agent-context` comment. `tags` includes those in the body. */
  properties: Properties;
  names: { key: string; how: NamedBy; name: string }[];
  /** Each distinct link. `cites` is whether it is the source of a footnote. */
  links: { key: string; target: string; property: string | null; cites: boolean }[];
}

export function factsOf({ path, kind, hidden }: Pick<VaultFile, 'path' | 'kind' | 'hidden'>, bytes: Buffer): NoteFacts {
  const text = isNote(path) ? looseText(bytes) : '';
  const scanned = scan(text);
  const { properties: own, error } = readProperties(text);
  const properties = { ...agentContext(text, scanned), ...own };
  if (scanned.tags.length > 0) properties.tags = [...new Set([...textsOf(own.tags), ...scanned.tags])];
  const summary = summaryOf(path, text, properties, scanned);
  const names: [NamedBy, string][] = [
    ['name', pageName(path)],
    ...summary.aliases.map((alias): [NamedBy, string] => ['alias', alias]),
    ['id', textOf(properties.id)],
    ['title', summary.title === pageName(path) ? '' : summary.title],
  ];
  const pageHash = summary.type === 'source' ? textOf(own.hash) || null : null;
  return {
    ...summary,
    kind,
    hidden,
    hash: kind === 'source' ? sourceHash(path, bytes) : pageHash,
    error: error?.message ?? null,
    tasks: scanned.tasks.length,
    queries: queriesIn(text, scanned),
    properties,
    names: names
      .filter(([, name]) => name && kind === 'page')
      .map(([how, name]) => ({ key: nameKey(name), how, name })),
    links: path.endsWith('.canvas')
      ? canvasTargets(looseText(bytes)).map((target) => ({
          key: targetKey(target),
          target,
          property: null,
          cites: false,
        }))
      : distinctLinks(scanned),
  };
}

export function summaryOf(
  path: string,
  text: string,
  properties: Properties = readProperties(text).properties,
  scanned: Scan = scan(text),
): Summary {
  return {
    path,
    title: textOf(properties.title) || pageName(path),
    description: textOf(properties.description) || textOf(properties.summary) || firstSentence(text, scanned),
    aliases: textsOf(properties.aliases),
    type: textOf(properties.type),
    status: textOf(properties.status),
  };
}

function distinctLinks({ links, footnotes }: Scan): NoteFacts['links'] {
  const footnoteStarts = new Set(footnotes.map((footnote) => footnote.end - footnote.text.length));
  const distinct = new Map<string, NoteFacts['links'][number]>();
  for (const { target, property = null, start } of links) {
    const cites = footnoteStarts.has(start);
    if (target) distinct.set(`${cites} ${property} ${target}`, { key: targetKey(target), target, property, cites });
  }
  return [...distinct.values()];
}

function queriesIn(text: string, { literals }: Scan): string {
  const isQuery = /^[\s>]*((`{3,}|~{3,})\s*(dataview(js)?|base|tasks|query)\b|`\$?=)/;
  const queries = literals.filter(({ start }) => isQuery.test(text.slice(start, start + 40)));
  return queries.map(({ start, end }) => text.slice(start, end)).join('\n');
}
