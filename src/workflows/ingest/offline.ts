import type { Source } from '../../catalog/source.ts';
import type { Draft } from '../../change/draft.ts';
import { sourcePagePath } from '../../change/source-page.ts';
import { type Changeset, changesetOf } from '../../gate/changeset.ts';
import { textOffences } from '../../gate/checks/safety.ts';
import { findIn } from '../../gate/quotes.ts';
import { citationsOf } from '../../markdown/citation.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { sectionsNamed, sectionsOf } from '../../markdown/sections.ts';
import { within } from '../../markdown/splice.ts';
import { mentionedPages } from '../../search/related.ts';
import { clip, oneLine, plainText, quotable } from '../../text/plain.ts';
import { sentencesOf } from '../../text/sentences.ts';
import { contentTerms } from '../../text/terms.ts';
import { isIn } from '../../vault/layout.ts';
import { pageLink } from '../../vault/links.ts';

const KEY_PASSAGES = 'Key passages';
const MOST_PASSAGES = 7;
const MOST_CANDIDATES = 3000;
const LONGEST_PASSAGE = 400;

/** Files a source with no model: its page gets its key passages, and links to the pages that it mentions. */
export async function filingChangeset(draft: Draft, source: Source): Promise<Changeset> {
  const path = sourcePagePath(draft, source);
  const page = draft.peek(path) ?? '';
  const scanned = scan(page);
  const section = sectionsNamed(sectionsOf(scanned), KEY_PASSAGES)[0];
  const persons = new Set(draft.personsBlocks(path, page, scanned));

  // Filed before, and changed since: passages that are still there stay, and the others are retired.
  const cited = new Set(section ? within(scanned.markers, section).map(({ id }) => id) : []);
  const earlier = citationsOf(page, scanned).filter(({ footnote }) => cited.has(footnote.id));
  const gone = earlier
    .filter(({ quote }) => typeof findIn(source, quote) === 'string')
    .map(({ footnote }) => footnote.id);
  const kept = (section?.blocks ?? []).filter(
    (block) => persons.has(block) || !within(scanned.markers, block).some(({ id }) => gone.includes(id)),
  );
  const passages = keyPassages(source);
  const added = passages.filter((passage) => !earlier.some(({ quote }) => quote === passage));
  const blocks = [
    ...kept.map(({ start, end }) => page.slice(start, end)),
    ...added.map((passage, index) => `> ${quotable(passage)}[^q${index + 1}]`),
  ];

  const mentioned = await mentionedPages(draft.catalog, `${source.title}\n${source.text}`, 20);
  const related = mentioned
    .filter((other) => !isIn(other, draft.vault.layout.sourcePages))
    .slice(0, 12)
    .map((other) => `- ${pageLink(draft.resolver, other)}`);
  const description = clip(passages[0] ?? '', 120);
  return changesetOf({
    summary: 'Filed without a model',
    quotes: added.map((text, index) => ({ id: `q${index + 1}`, source: source.path, text })),
    edits: [
      { op: 'page', page: '@source', description: page || /[<[`]|:\/\/|www\./.test(description) ? '' : description },
      ...(gone.length > 0
        ? [
            {
              op: 'retire' as const,
              page: '@source',
              citations: gone.map(Number),
              text: 'These passages are no longer in the source.',
            },
          ]
        : []),
      { op: 'write', page: '@source', section: KEY_PASSAGES, text: blocks.join('\n\n') },
      {
        op: 'append',
        page: '@source',
        section: 'Related',
        text: related.filter((line) => !page.includes(line)).join('\n'),
      },
    ],
  });
}

/** The sentences that cover the most of the source's recurring terms between them, in their order. */
function keyPassages(source: Source): string[] {
  const { blocks } = scan(source.text, { frontmatter: false });
  const prose = blocks.filter(({ kind }) => ['paragraph', 'item', 'quote', 'callout'].includes(kind));
  const stride = Math.ceil(source.text.length / 400_000);
  const all = (prose.length > 0 ? prose : blocks)
    .filter((_, index) => index % stride === 0)
    .flatMap(({ textStart, end }) =>
      sentencesOf(oneLine(plainText(source.text.slice(textStart, Math.min(end, textStart + 50_000))))),
    )
    .map((sentence) => clip(sentence, LONGEST_PASSAGE).replace(/…$/, ''))
    .slice(0, MOST_CANDIDATES);
  const substantial = all.filter((sentence) => Buffer.byteLength(sentence) >= 40 && !sentence.endsWith(':'));
  const candidates = (substantial.length > 0 ? substantial : all).map((text, at) => ({
    text,
    at,
    terms: new Set(contentTerms(text)),
  }));

  const weights = new Map<string, number>(contentTerms(source.title).map((term) => [term, 3]));
  for (const { terms } of candidates) for (const term of terms) weights.set(term, (weights.get(term) ?? 0) + 1);
  const worth = ({ terms, at, text }: (typeof candidates)[number]): number =>
    ([...terms].reduce((sum, term) => sum + Math.log(1 + (weights.get(term) ?? 0)), 0) / Math.sqrt(terms.size + 8)) *
    (at === 0 ? 1.6 : /\d/.test(text) ? 1.15 : 1);

  const chosen: { text: string; at: number }[] = [];
  const left = new Set(candidates);
  for (let tries = 0; chosen.length < MOST_PASSAGES && left.size > 0 && tries < 40; tries++) {
    const best = [...left]
      .map((each) => ({ each, worth: worth(each) }))
      .reduce((a, b) => (b.worth > a.worth ? b : a)).each;
    left.delete(best);
    const found = findIn(source, best.text);
    if (
      typeof found === 'string' ||
      textOffences(quotable(found.wording), ['', source.text]).length > 0 ||
      chosen.some(({ text }) => text === found.wording)
    )
      continue;
    chosen.push({ text: found.wording, at: best.at });
    for (const term of best.terms) weights.set(term, (weights.get(term) ?? 0) / 4);
  }
  return chosen.sort((a, b) => a.at - b.at).map(({ text }) => text);
}
