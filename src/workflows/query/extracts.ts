import { bestPassages } from '../../catalog/search/passages.ts';
import { openSource, readSourceFile } from '../../catalog/source.ts';
import type { Draft } from '../../change/draft.ts';
import { textOffences } from '../../change/gate/checks/safety.ts';
import { findIn, pageAsSource } from '../../change/gate/quotes.ts';
import { citationsOf } from '../../markdown/citation.ts';
import { readProperties } from '../../markdown/frontmatter.ts';
import { quotable } from '../../markdown/plain.ts';
import { foldQuote } from '../../markdown/quotes.ts';
import { scan } from '../../markdown/scan.ts';
import { type Answer, type Support, unknownAnswer } from './answer.ts';

const MOST_EXTRACTS = 4;

export interface Extracted extends Support {
  /** A block of markdown that quotes it, without a marker. */
  block: string;
}

/** The passages that best answer a question, each found in its file as a model's quote would be. */
export async function findExtracts(
  draft: Draft,
  question: string,
  options: Parameters<typeof bestPassages>[3],
  limit = MOST_EXTRACTS,
): Promise<Extracted[]> {
  const extracts: Extracted[] = [];
  for (const { path, kind, text, label } of await bestPassages(draft.catalog, question, limit * 3, options)) {
    const source =
      kind === 'page'
        ? pageAsSource(path, draft.peek(path) ?? '')
        : await openSource(draft.vault, readSourceFile(draft.vault, path));
    if (kind === 'page' && isSecondHand(draft, path, text)) continue;
    // A passage is quoted up to a secret, never across one.
    const found = findIn(source, text.split('[secret]')[0]?.replace(/^…|…$/g, '') ?? '');
    if (
      typeof found === 'string' ||
      found.wording.endsWith(':') ||
      textOffences(quotable(found.wording), ['', source.text]).length > 0
    )
      continue;
    if (extracts.push({ source, found, block: `> ${label ? `(${label}) ` : ''}${quotable(found.wording)}` }) === limit)
      break;
  }
  return extracts;
}

/** A saved answer or a brief repeats what other pages said at the time, and is not corrected when they are. */
function isSecondHand(draft: Draft, path: string, passage: string): boolean {
  const page = draft.peek(path) ?? '';
  const isPage = (target: string): boolean =>
    draft.vault.layout.kindOf(draft.resolver.resolve(target, path) ?? '') === 'page';
  const repeats = citationsOf(page, scan(page)).some(
    ({ link, quote }) => isPage(link.target) && foldQuote(quote).includes(foldQuote(passage)),
  );
  return repeats || readProperties(page).properties.type === 'answer';
}

/** The offline engine's answer. */
export async function extractsAnswer(draft: Draft, question: string, only?: Set<string>): Promise<Answer> {
  const extracts = await findExtracts(draft, question, { only });
  if (extracts.length === 0) return unknownAnswer('No passage covers enough of the question.');
  return {
    status: 'extracts',
    text: extracts.map(({ block }, index) => `${block}[^${index + 1}]`).join('\n\n'),
    supports: extracts,
    limitations: 'These are the passages that match best. No model has read them, so they may not answer the question.',
    nextStep: '',
  };
}
