import type { Element } from 'hast';
import { toHtml } from 'hast-util-to-html';
import { citationsOf, type LinkTarget, linkLabel } from '../../../markdown/citation.ts';
import { withoutComments } from '../../../markdown/comments.ts';
import { scan } from '../../../markdown/scan/scan.ts';
import { headingKey, sectionUnder } from '../../../markdown/sections.ts';
import type { Scan } from '../../../markdown/types.ts';
import { sourceFinder } from '../../../sources/units/finder.ts';
import type { Span } from '../../../text/lines.ts';
import { citationNodes, citedHref, collectFootnotes, type Footnotes, markerTo } from './footnotes.ts';
import { decorate, type RenderContext } from './inline.ts';
import { anchorOf, type LinkResolver, player, vaultLink } from './links.ts';
import { element, isElement, type Nodes, textNode, wordsIn } from './nodes.ts';
import { definitionsIn, isTooHard, renderPiecesOf, TOKEN_MARKS, tokenised } from './pieces.ts';
import { markRendered, passagesIn, plainNodes, type QuotedSpan } from './quotes.ts';
import { safeNodes } from './safe.ts';

const USUAL_BUDGET = 150_000;
/** What starting the parser costs, in characters. */
const PIECE_COST = 100;
const DEEPEST_EMBED = 3;
const MOST_EMBEDS = 100;

export interface RenderOptions {
  /** A first heading that only repeats it is left out. */
  title?: string;
  /** The text is not markdown. */
  plain?: boolean;
  /** How many characters go through remark, embeds included. The rest is shown as plain text. */
  budget?: number;
  /** Passages to highlight. Each `id` becomes an anchor. */
  quotes?: { id: string; text: string }[];
  /** Where a marker leads if the text does not define it. */
  markerHref?(id: string): string | undefined;
}

export interface Rendered {
  html: string;
  /** An ordered list, or empty. */
  footnotes: string;
  outline: { id: string; depth: number; text: string }[];
  /** The ids of the quotes that are not in the text. */
  lost: string[];
  /** Some of the markdown is shown as plain text, for speed. */
  simplified: boolean;
}

/** What the note, and the notes embedded in it, share. */
interface Page extends Pick<Rendered, 'outline' | 'simplified'> {
  around: LinkResolver;
  options: RenderOptions;
  footnotes: Footnotes;
  anchors: Map<string, number>;
  budget: number;
  embeds: number;
  /** The embedded notes, each read once. */
  bodies: Map<string, Body>;
}

interface Body {
  path: string;
  text: string;
  scanned: Scan;
}

/** A note's body as HTML in which nothing can run. */
export function renderNote(text: string, path: string, around: LinkResolver, options: RenderOptions = {}): Rendered {
  const footnotes = collectFootnotes();
  const start = {
    anchors: new Map(),
    bodies: new Map(),
    outline: [],
    budget: options.budget ?? USUAL_BUDGET,
    embeds: 0,
    simplified: false,
  };
  const page: Page = { around, options, footnotes, ...start };
  const body = options.plain ? undefined : bodyOf(path, text);
  const shown = body?.text ?? text.normalize('NFC');
  const finder = sourceFinder({ text: shown, format: options.plain ? 'text' : 'markdown' });
  const lost: string[] = [];
  const passages = (options.quotes ?? []).flatMap(({ id, text: quote }): QuotedSpan[] => {
    const found = finder.find(quote);
    if (!found) lost.push(id);
    return found ? [{ id, begins: true, start: found.start, end: found.end }] : [];
  });
  const whole = { start: 0, end: shown.length };
  const nodes = body ? renderSpan(page, body, whole, [path], passages) : plainNodes(shown, passages);
  const html = (children: Nodes): string => toHtml({ type: 'root', children });
  const list = html(footnotes.list());
  return {
    html: html(withoutTitle(nodes, options.title)),
    footnotes: list,
    outline: page.outline,
    lost,
    simplified: page.simplified,
  };
}

function bodyOf(path: string, written: string): Body {
  const text = withoutComments(written.replace(TOKEN_MARKS, '').replace(/\r\n?/g, '\n').normalize('NFC'));
  return { path, text, scanned: scan(text, { frontmatter: false }) };
}

function withoutTitle(nodes: Nodes, title = ''): Nodes {
  const [first, ...rest] = nodes;
  const isBare = isElement(first, 'h1') && !first.children.some((child) => isElement(child, 'mark'));
  const repeats = isBare && headingKey(wordsIn([first])) === headingKey(title);
  return repeats ? [element('span', { id: first.properties.id }), ...rest] : nodes;
}

/** `trail` has the note, after those that it is embedded in. */
function renderSpan(page: Page, body: Body, span: Span, trail: string[], passages: QuotedSpan[] = []): Nodes {
  const { text, scanned } = body;
  const context = contextFor(page, body, trail);
  const definitions = definitionsIn(text, scanned);
  return renderPiecesOf(text, scanned, span).flatMap((piece) => {
    const source = text.slice(piece.start, piece.end);
    const quoted = passagesIn(passages, piece);
    const markdown = page.budget > 0 || quoted.length > 0 ? tokenised(text, scanned, piece, context.tokens) : undefined;
    const parsed = markdown === undefined ? undefined : parse(page, markdown, definitions);
    const nodes = parsed && markRendered(decorate(parsed, context), source, quoted);
    page.simplified ||= !parsed;
    return [...(nodes ?? plainNodes(source, quoted)), textNode('\n')];
  });
}

function parse(page: Page, markdown: string, definitions: string): Nodes | undefined {
  if (isTooHard(markdown)) return undefined;
  // First, so that a fence which is never closed does not take them in.
  const whole = definitions ? `${definitions}\n\n${markdown}` : markdown;
  page.budget -= whole.length + PIECE_COST;
  try {
    return safeNodes(whole);
  } catch (error) {
    // Elements nested too deeply for the stack.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function contextFor(page: Page, { path, text, scanned }: Body, trail: string[]): RenderContext {
  const { around, footnotes, anchors } = page;
  const citations = new Map(citationsOf(text, scanned).map((citation) => [citation.footnote.id, citation]));
  const definitions = new Map(scanned.footnotes.map((footnote) => [footnote.id, footnote.text]));
  const noteNodes = (markdown: string): Nodes => {
    const note = bodyOf(path, markdown.replace(/^( {4}|\t)/gm, ''));
    return renderSpan(page, note, { start: 0, end: note.text.length }, [...trail, path]);
  };
  return {
    path,
    around,
    tokens: [],
    claim(anchor, heading): string | undefined {
      if (trail.length > 1) return undefined;
      const count = (anchors.get(anchor) ?? 0) + 1;
      anchors.set(anchor, count);
      const id = count > 1 ? `${anchor}-${count}` : anchor;
      if (heading) page.outline.push({ id, ...heading });
      return id;
    },
    marker(id): Element | undefined {
      const [citation, definition, key] = [citations.get(id), definitions.get(id), `${path}^${id}`];
      if (citation)
        return footnotes.mark(key, () => citationNodes(around, path, citation), citedHref(around, path, citation));
      if (definition !== undefined) return footnotes.mark(key, () => noteNodes(definition));
      const href = page.options.markerHref?.(id);
      return href ? markerTo({ href }, id) : undefined;
    },
    aside: (markdown) => footnotes.mark(`${path}[${markdown}`, () => noteNodes(markdown)),
    embed(reference, label): Nodes[number] | undefined {
      const file = around.resolve(reference.target, path);
      return file ? (player(around, file, label) ?? embeddedNote(page, file, reference, trail)) : undefined;
    },
  };
}

/** Nothing, and so a link, if the note is already on the trail or the page has had its fill. */
function embeddedNote(page: Page, path: string, reference: LinkTarget, trail: string[]): Element | undefined {
  const key = reference.fragment ? `${path}#${anchorOf(reference.fragment)}` : path;
  if (trail.includes(key) || trail.length > DEEPEST_EMBED || page.embeds >= MOST_EMBEDS || page.budget <= 0) return;
  const written = page.bodies.get(path)?.text ?? page.around.noteBody(path);
  if (written === undefined) return undefined;
  page.embeds++;
  const body = page.bodies.get(path) ?? bodyOf(path, written);
  page.bodies.set(path, body);
  const span = spanNamed(body.text, body.scanned, reference.fragment);
  if (!span) return undefined;
  const link = vaultLink(page.around, path, { ...reference, target: '' }, [textNode(linkLabel(reference))]);
  const title = element('div', { className: ['embed-title'] }, link);
  return element('div', { className: ['embed'] }, title, ...renderSpan(page, body, span, [...trail, key]));
}

/** The part of a note that an embed shows: all of it, a heading's section, or a block. */
function spanNamed(text: string, scanned: Scan, fragment: string): Span | undefined {
  if (!fragment) return { start: 0, end: text.length };
  if (!fragment.startsWith('^')) {
    const heading = scanned.headings.find((each) => anchorOf(each.text.replace(/[#^]/g, '')) === anchorOf(fragment));
    return heading && { start: heading.start, end: sectionUnder(scanned, heading).end };
  }
  const { blocks } = scanned;
  const words = ({ start, end }: Span): string => text.slice(start, end).trim().toLowerCase();
  const at = blocks.findIndex((block) => words(block).endsWith(fragment.toLowerCase()));
  const [block, before] = [blocks[at], blocks[at - 1]];
  if (!block || !before || words(block) !== fragment.toLowerCase()) return block;
  // An id on a line of its own names the whole list, table or quote above it.
  const isPart = ({ kind }: typeof block): boolean => kind === before.kind && /^(item|table-row)$/.test(kind);
  const outside = blocks.slice(0, at).findLastIndex((each) => !isPart(each));
  const first = blocks[before.kind === 'item' ? outside + 1 : outside] ?? before;
  return { start: first.start, end: before.end };
}
