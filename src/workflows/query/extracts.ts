import type { VaultView } from '../../catalog/catalog.ts';
import { quotableAt } from '../../catalog/source.ts';
import { textOffences } from '../../gate/checks/safety.ts';
import { findIn } from '../../gate/quotes.ts';
import { citationsOf } from '../../markdown/citation.ts';
import { readProperties } from '../../markdown/frontmatter/read.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { bestPassages } from '../../search/passages.ts';
import { quotable } from '../../text/plain.ts';
import { foldQuote } from '../../text/quotes.ts';
import { MASK } from '../../text/secrets.ts';
import { type Answer, type Support, unknownAnswer } from './answer.ts';

const MOST_EXTRACTS = 4;

export interface Extracted extends Support {
  /** A block of markdown that quotes it, without a marker. */
  block: string;
}

/** The passages that best answer a question, each found in its file as a model's quote would be. */
export async function findExtracts(
  view: VaultView,
  question: string,
  options: Parameters<typeof bestPassages>[3],
  limit = MOST_EXTRACTS,
): Promise<Extracted[]> {
  const extracts: Extracted[] = [];
  for (const { path, kind, text, label } of await bestPassages(view.catalog, question, limit * 3, options)) {
    const source = await quotableAt(view, path);
    if (kind === 'page' && isSecondHand(view, path, text)) continue;
    // A passage is quoted up to a secret, never across one.
    const found = findIn(source, text.split(MASK)[0]?.replace(/^…|…$/g, '') ?? '');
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
function isSecondHand(view: VaultView, path: string, passage: string): boolean {
  const page = view.peek(path) ?? '';
  const isPage = (target: string): boolean =>
    view.vault.layout.kindOf(view.resolver.resolve(target, path) ?? '') === 'page';
  const repeats = citationsOf(page, scan(page)).some(
    ({ link, quote }) => isPage(link.target) && foldQuote(quote).includes(foldQuote(passage)),
  );
  return repeats || readProperties(page).properties.type === 'answer';
}

/** The offline engine's answer. */
export async function extractsAnswer(view: VaultView, question: string, only?: Set<string>): Promise<Answer> {
  const extracts = await findExtracts(view, question, { only });
  if (extracts.length === 0) return unknownAnswer('No passage covers enough of the question.');
  return {
    status: 'extracts',
    text: extracts.map(({ block }, index) => `${block}[^${index + 1}]`).join('\n\n'),
    supports: extracts,
    limitations: 'These are the passages that match best. No model has read them, so they may not answer the question.',
    nextStep: '',
  };
}
