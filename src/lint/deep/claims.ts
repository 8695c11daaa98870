import { type Citation, citationsOf, isConflict, withoutMarkers } from '../../markdown/citation.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { CITED_BY, headingKey, SUPERSEDED, sectionsOf } from '../../markdown/sections.ts';
import type { Block } from '../../markdown/types.ts';
import { lineFinder } from '../../text/lines.ts';
import { oneLine, plainText } from '../../text/plain.ts';
import { foldQuote } from '../../text/quotes.ts';
import { findSecrets } from '../../text/secrets.ts';
import { sentencesOf } from '../../text/sentences.ts';
import { pageName } from '../../vault/names.ts';
import { digest } from '../../vault/vault.ts';
import type { LintContext } from '../context.ts';

const SHORTEST = 15;
const LONGEST = 1000;
const NO_CLAIMS = [SUPERSEDED, CITED_BY, 'Related', 'Open questions', 'Sources', 'References', 'See also'].map(
  headingKey,
);

/** A sentence that a page asserts. */
export interface Claim {
  /** Stays the same while its words, the page's name and its sources' dates do, wherever the page moves. */
  key: string;
  path: string;
  line: number;
  section: string;
  text: string;
  /** What it quotes from raw sources. */
  evidence: { source: string; quote: string; date?: string }[];
}

export interface Claims {
  claims: Claim[];
  /** By page, each Conflict callout with the quotations that it cites, folded. */
  disputes: Map<string, string[]>;
}

/** The claims of every page in use. Excluded pages have none, so they never reach a model. */
export function readClaims(context: LintContext): Claims {
  const all: Claims = { claims: [], disputes: new Map() };
  for (const { path } of context.topics) addClaims(all, context, path, context.catalog.peek(path) ?? '');
  return all;
}

export function dateOf({ evidence }: Claim): string | undefined {
  return evidence
    .flatMap(({ date }) => date ?? [])
    .sort()
    .at(-1);
}

/** Whether a Conflict callout on either page already sets the two claims against each other. */
export function isDisputed({ disputes }: Claims, a: Claim, b: Claim): boolean {
  const holds = (callout: string, { text, evidence }: Claim): boolean =>
    [text, ...evidence.map(({ quote }) => quote)].some((words) => callout.includes(foldQuote(words)));
  const callouts = [...(disputes.get(a.path) ?? []), ...(disputes.get(b.path) ?? [])];
  return callouts.some((callout) => holds(callout, a) && holds(callout, b));
}

function addClaims({ claims, disputes }: Claims, { catalog, vault }: LintContext, path: string, text: string): void {
  const scanned = scan(text);
  const lineAt = lineFinder(text);
  const citations = new Map(citationsOf(text, scanned).map((citation) => [citation.footnote.id, citation]));
  const citedIn = (words: string): Citation[] =>
    [...new Set(words.match(/(?<=\[\^)[^\]\s]+/g))].flatMap((id) => citations.get(id) ?? []);
  const wordsOf = (block: Block): string => text.slice(block.textStart, block.end);
  const plain = (words: string): string =>
    oneLine(plainText(withoutMarkers(words).replace(/%%.*?%%|<!--.*?-->|\s\^[\w-]+$/gs, '')));

  const callouts = scanned.blocks.filter(isConflict).map(wordsOf);
  if (callouts.length > 0)
    disputes.set(
      path,
      callouts.map((words) => foldQuote([plain(words), ...citedIn(words).map(({ quote }) => quote)].join())),
    );

  const tasks = new Set(scanned.tasks.map(({ boxAt }) => boxAt - 1));
  for (const section of sectionsOf(scanned).filter(({ name }) => !NO_CLAIMS.includes(headingKey(name)))) {
    for (const block of section.blocks) {
      const written = wordsOf(block);
      if (!['paragraph', 'item', 'table-row'].includes(block.kind) || tasks.has(block.textStart)) continue;
      if (findSecrets(written).length > 0) continue;
      const sentences = block.kind === 'table-row' ? [written.replace(/^\s*\||\|\s*$/g, '')] : sentencesOf(written);
      for (const sentence of sentences) {
        const words = plain(sentence);
        const isPointer = Buffer.byteLength(sentence.replace(/!?\[\[.*?\]\]|\[.*?\]\(.*?\)/g, '').trim()) < 8;
        if (Buffer.byteLength(words) < SHORTEST || words.length > LONGEST || /[?:？]$/.test(words) || isPointer)
          continue;
        const evidence = citedIn(sentence).flatMap(({ link, quote, details }) => {
          const source = catalog.resolver.resolve(link.target, path);
          const isRaw = source && vault.layout.kindOf(source) === 'source' && !vault.layout.isExcluded(source);
          return isRaw ? [{ source, quote, date: /(?:^|, )(\d{4}(?:-\d\d){0,2})$/.exec(details)?.[1] }] : [];
        });
        const key = digest([pageName(path), words, ...evidence.map(({ date }) => date)].join('\n'), 12);
        const line = lineAt(block.textStart + Math.max(0, written.indexOf(sentence.slice(0, 20))));
        claims.push({ key, path, line, section: section.name, text: words, evidence });
      }
    }
  }
}
