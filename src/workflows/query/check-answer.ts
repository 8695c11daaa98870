import { openSource, readSourceFile, type Source } from '../../catalog/source.ts';
import type { Draft } from '../../change/draft.ts';
import { cited } from '../../change/gate/checks/cited.ts';
import { numbersQuoted } from '../../change/gate/checks/numbers.ts';
import { noOwnFootnotes } from '../../change/gate/checks/own-footnotes.ts';
import { safe } from '../../change/gate/checks/safety.ts';
import { tidyContent, withoutFootnotes } from '../../change/gate/content.ts';
import { excerpt, type Fault } from '../../change/gate/fault.ts';
import { mendLinks } from '../../change/gate/mend-links.ts';
import { bareName, pagesMeant } from '../../change/gate/place.ts';
import { findIn, pageAsSource, quoteId } from '../../change/gate/quotes.ts';
import { newPageEdit, type Passage, revisionOf } from '../../change/gate/revision.ts';
import { footnoteFor } from '../../change/source-link.ts';
import { citationsOf, withoutMarkers } from '../../markdown/citation.ts';
import { quoteFinder } from '../../markdown/quotes.ts';
import { scan } from '../../markdown/scan.ts';
import { sentencesOf } from '../../markdown/sentences.ts';
import { splice } from '../../markdown/splice.ts';
import type { Quote } from '../../model/reply-format.ts';
import type { ReadingRoom } from '../prompt/reading-room.ts';
import { isYesOrNo, type Support } from './answer.ts';
import type { AnswerReply } from './answer-format.ts';

export interface CheckedAnswer {
  /** What is left of the answer without the parts at fault, with its markers numbering `supports`. */
  text: string;
  supports: Support[];
  faults: string[];
}

/** Checks an answer's quotes against what the model was shown, and its text as the gate would check a page. */
export async function checkAnswer(
  draft: Draft,
  room: ReadingRoom,
  reply: AnswerReply,
  question: string,
): Promise<CheckedAnswer> {
  const written = withoutFootnotes(tidyContent(reply.answer, '', ''));
  const faults: string[] = [];
  const supports = new Map<string, Support>();
  for (const id of new Set(scan(written, { frontmatter: false }).markers.map((marker) => marker.id))) {
    const quote = reply.quotes.find((each) => quoteId(each.id) === id);
    const support = quote
      ? await supportFor(draft, room, quote)
      : 'is not in "quotes". Add the passage there, with the path of its page or source.';
    if (typeof support === 'string') faults.push(`Quote ${id} ${support}`);
    else supports.set(id, support);
  }

  const supported = numbered(withoutUnsupported(written, supports), supports);
  const passage: Passage = {
    draft,
    engine: '',
    given: question,
    pages: new Map(),
    faults: [],
    quoted: new Map(supported.supports.map(({ source }) => [source.path, source])),
  };
  const footnotes = supported.supports.map(({ source, found }, index) => footnoteFor(String(index + 1), source, found));
  const asPage = (text: string): ReturnType<typeof revisionOf> =>
    revisionOf(newPageEdit('answer.md', '', `\n${text}\n\n${footnotes.join('\n')}\n`));
  const revision = asPage(supported.text);

  const isAside = ({ check, at }: Omit<Fault, 'page'>): boolean =>
    check === 'uncited' && faults.length === 0 && isYesOrNo(revision.after.text.slice(at?.start, at?.end));
  revision.edit.footnotes = new Map(footnotes.map((line) => [line, line]));
  const found = [cited, numbersQuoted, noOwnFootnotes]
    .flatMap((check) => check(revision, passage, []))
    .filter((fault) => !isAside(fault));
  const unsafe = revision.added.flatMap((block) =>
    safe({ ...revision, added: [block] }, passage, []).map((fault) => ({ ...fault, at: block })),
  );
  faults.push(...[...found, ...unsafe].map(({ message }) => message));

  const atFault = new Set([...found, ...unsafe].flatMap(({ at }) => at ?? []));
  const rest = withoutFootnotes(
    splice(
      revision.after.text,
      [...atFault].map(({ start, end }) => ({ start, end, text: '' })),
    ),
  );
  const text = withoutFootnotes(mendLinks(asPage(rest), passage, () => undefined))
    .replace(/\n{3,}/g, '\n\n')
    .trim();
  return {
    ...numbered(text, new Map(supported.supports.map((support, index) => [String(index + 1), support]))),
    faults,
  };
}

async function supportFor(
  draft: Draft,
  room: ReadingRoom,
  { source: written, text }: Quote,
): Promise<Support | string> {
  const name = bareName(written);
  const named = [...draft.resolver.candidates(name, draft.vault.layout.index), ...pagesMeant(draft, name)];
  const shownIn = (path: string): boolean =>
    quoteFinder(room.shown.get(path) ?? '').find(text.replace(/[.,;:]\s*$/, '')) !== undefined;
  const sourceAt = async (path: string): Promise<Source | undefined> =>
    draft.vault.layout.kindOf(path) === 'page'
      ? pageAsSource(path, draft.peek(path) ?? '')
      : (room.sources.get(path) ??
        (await Promise.resolve()
          .then(() => openSource(draft.vault, readSourceFile(draft.vault, path)))
          .catch(() => undefined)));
  // The quotation in a footnote of a page that was shown counts as shown too, and is checked against its source.
  const footnoted = [...room.shown.keys()]
    .filter((path) => draft.vault.layout.kindOf(path) === 'page')
    .flatMap((page) => {
      const body = draft.peek(page) ?? '';
      return citationsOf(body, scan(body)).flatMap(({ link, quote }) => {
        const file = draft.resolver.resolve(link.target, page);
        const isMeant =
          file &&
          (named.includes(file) || named.includes(page)) &&
          !draft.vault.layout.isExcluded(file) &&
          draft.vault.layout.kindOf(file) !== 'special';
        return isMeant && quoteFinder(quote).find(text.replace(/[.,;:]\s*$/, '')) && shownIn(page) ? [file] : [];
      });
    });

  for (const path of [...named.filter(shownIn), ...footnoted]) {
    const source = await sourceAt(path);
    const found = source && findIn(source, text);
    if (source && typeof found === 'object') return { source, found };
  }
  const [shown] = named.filter((path) => room.shown.has(path));
  if (!shown)
    return `names "${written}", of which you were shown no such passage. Quote only the pages and sources above.`;
  const nearest = quoteFinder(room.shown.get(shown) ?? '').nearest(text);
  return `is not in what you were shown of ${shown}: ${excerpt(text)}.${nearest ? ` The nearest passage is ${excerpt(nearest, 600)}.` : ''}`;
}

/** The text without the sentences that cite a quote that was not found. */
function withoutUnsupported(text: string, supports: Map<string, Support>): string {
  const isSound = (piece: string): boolean =>
    scan(piece, { frontmatter: false }).markers.every(({ id }) => supports.has(id));
  const cuts = scan(text, { frontmatter: false }).blocks.flatMap((block) => {
    const content = text.slice(block.textStart, block.end);
    if (isSound(content)) return [];
    const sentences = block.kind === 'paragraph' || block.kind === 'item' ? sentencesOf(content) : [];
    // A sentence with no marker leaned on the next one that has one.
    const kept = sentences.filter((_, index) => {
      const leaning = sentences.slice(index).find((sentence) => withoutMarkers(sentence) !== sentence);
      return leaning !== undefined && isSound(leaning);
    });
    return [{ start: kept.length > 0 ? block.textStart : block.start, end: block.end, text: kept.join(' ') }];
  });
  return splice(text, cuts);
}

/** Numbers the markers from 1, in order of first use. */
function numbered(text: string, supports: Map<string, Support>): { text: string; supports: Support[] } {
  const { markers } = scan(text, { frontmatter: false });
  const ids = [...new Set(markers.map(({ id }) => id))];
  const renumbered = splice(
    text,
    markers.map(({ id, start, end }) => ({ start, end, text: `[^${ids.indexOf(id) + 1}]` })),
  );
  return { text: renumbered, supports: ids.flatMap((id) => supports.get(id) ?? []) };
}
