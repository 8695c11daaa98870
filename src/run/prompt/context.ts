import { pageAsSource, readSourceAt, type Source } from '../../catalog/source.ts';
import { trustOf, unusualTrust } from '../../catalog/trust.ts';
import type { Draft } from '../../change/draft.ts';
import { remembering } from '../../collections.ts';
import { explain } from '../../errors.ts';
import { type Base, recordShown } from '../../gate/base.ts';
import type { MarkedPage, Refusal } from '../../gate/fault.ts';
import { whyNotEditable } from '../../gate/place.ts';
import { Numbering } from '../../gate/references/numbering.ts';
import { withRecordedFacts } from '../../gate/source-facts.ts';
import { type Citation, contextCited } from '../../markdown/citation.ts';
import { idsCitedIn, type ParsedPage, parsePage } from '../../markdown/page.ts';
import { untidinessOf } from '../../markdown/page-length.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { headingKey, type Section, sectionsNamed } from '../../markdown/sections.ts';
import { type Budget, charactersFor, tokensIn } from '../../model/budget.ts';
import type { Tracer } from '../../model/trace.ts';
import type { Stretch } from '../../search/extracts.ts';
import { GAP, nearestPieces } from '../../search/passages.ts';
import { Topic } from '../../search/relevance.ts';
import { splitSource } from '../../sources/units/units.ts';
import type { Span } from '../../text/lines.ts';
import { clip } from '../../text/plain.ts';
import { maskSecrets } from '../../text/secrets.ts';
import { pageName } from '../../vault/names.ts';
import type { LiveSources } from '../live/live-sources.ts';
import type { ShownState } from '../paused-chat.ts';
import { fenced, markersView, outlineOf, propertyLines, proseView, tasksView, trustView } from './material.ts';
import { nearestParts, type PagePart, wholePart } from './page-parts.ts';
import { excerptOf, excerptParts, partsAround, type SourceExcerpt, sourceExcerpt } from './source-excerpt.ts';

/** The most of the pages' budget that the best page may take, and that any other may. */
const BEST_SHARE = 0.6;
const OTHER_SHARE = 0.35;
const LEAST_VIEW = 120;
/** `"read": ["Kiln#Quotations"]` asks for a page's footnotes. */
const QUOTATIONS = 'Quotations';

export interface ContextOptions {
  budget: Budget;
  /** What the work is about, which decides the parts to show of a file too long to show whole. */
  topic: string;
  /** The model will not edit, so it needs no marks. */
  readOnly?: boolean;
  /** The model may cite the pages' own sentences, so those have numbers too. */
  citesPages?: boolean;
  /** The numbers so far, if the task has a source of its own. */
  numbering?: Numbering;
  /** The only files that may be shown. */
  only?: Set<string>;
  /** What was shown before. */
  base?: Base;
  /** The other systems that the model may call. */
  live?: LiveSources;
  tracer?: Tracer;
}

/** Shows a model the vault's files within a budget, and remembers what it has seen. */
export class PromptContext {
  /** The sections that the model may rewrite. */
  readonly base: Base;
  readonly numbering: Numbering;
  /** The text that was shown of each file, which is all that an answer may quote. */
  readonly shown = new Map<string, string>();
  readonly sources = new Map<string, Source>();
  readonly draft: Draft;
  readonly live?: LiveSources;
  /** Something that was shown has a trust other than the usual. */
  showsTrust = false;
  private readonly whole = new Set<string>();
  readonly options: ContextOptions;
  private readonly topicOf = remembering(2, (text: string) => new Topic(this.draft.catalog, text));

  constructor(draft: Draft, options: ContextOptions) {
    this.draft = draft;
    this.options = options;
    this.live = options.live;
    this.base = { ...options.base };
    this.numbering = options.numbering ?? new Numbering();
  }

  get topic(): Topic {
    return this.topicOf(this.options.topic);
  }

  get state(): ShownState {
    const numbered = this.numbering.added.map((each) =>
      'quote' in each ? each : { path: each.source.path, hash: each.source.hash, index: each.index },
    );
    return { base: this.base, whole: [...this.whole], numbered };
  }

  /** Goes on from an earlier `state`. A number in a file that has changed since then stands for nothing. */
  async restore({ base, whole, numbered }: ShownState): Promise<void> {
    Object.assign(this.base, base);
    for (const path of whole) this.whole.add(path);
    for (const each of numbered) {
      const source = 'quote' in each ? undefined : await this.sourceAt(each.path).catch(() => undefined);
      if ('quote' in each) this.numbering.add(each);
      else if (source?.hash === each.hash)
        this.numbering.add({ source, split: splitSource(source), index: each.index });
      else this.numbering.add({ quote: { source: each.path, text: '' } });
    }
  }

  /** Files in order until the budget is spent: whole where they fit, and otherwise their nearest parts. The rest come as outlines. */
  async show(paths: string[], tokens = this.options.budget.pages, topic = this.options.topic): Promise<string> {
    const due = [...new Set(paths)].filter((path) => !this.whole.has(path) && this.mayShow(path));
    const views: string[] = [];
    const outlines: string[] = [];
    const room = { views: tokens, outlines: this.options.budget.outlines };
    for (const [rank, path] of due.entries()) {
      const share = rank === due.length - 1 ? 1 : rank === 0 ? BEST_SHARE : OTHER_SHARE;
      const limit = Math.min(room.views, tokens * share);
      const isSource = this.draft.vault.layout.kindOf(path) === 'source';
      const view =
        limit < LEAST_VIEW
          ? undefined
          : isSource
            ? await this.sourceView(path, due.length > 1 ? Math.min(limit, tokens / 3) : limit, topic)
            : this.wholeOrParts(path, limit, topic);
      const outline = view || isSource || room.outlines < 10 ? '' : outlineOf(path, this.draft.peek(path) ?? '');
      if (view) views.push(view);
      room.views -= tokensIn(view ?? '');
      room.outlines -= tokensIn(outline);
      if (outline && room.outlines >= 0) outlines.push(outline);
    }
    const rest = `These pages are not shown, only their sections. Ask for any with "read":\n${outlines.join('\n')}`;
    return [...views, ...(outlines.length > 0 ? [rest] : [])].join('\n\n');
  }

  /** Some passages of sources, best first, each with a little of what surrounds it, until the budget is spent. */
  async showPassages(passages: Pick<Stretch, 'path' | 'blocks'>[], tokens: number): Promise<string> {
    const chosen = new Map<Source, Set<Span>>();
    const partsOf = remembering(passages.length + 1, (source: Source) => excerptParts(source));
    let room = tokens;
    for (const { path, blocks } of passages.filter(({ path }) => this.mayShow(path) && !this.whole.has(path))) {
      const source = await this.sourceAt(path).catch(() => undefined);
      if (!source) continue;
      const own = chosen.get(source) ?? new Set();
      for (const part of partsAround(source, partsOf(source), blocks).filter((each) => !own.has(each))) {
        const cost = tokensIn(source.text.slice(part.start, part.end)) * 1.1;
        if (cost > room) continue;
        room -= cost;
        chosen.set(source, own.add(part));
      }
    }
    const views = [...chosen].map(([source, parts]) =>
      this.sourceFence(
        source,
        excerptOf(
          this.numbering,
          source,
          [...parts].sort((a, b) => a.start - b.start),
          parts.size === partsOf(source).length,
        ),
      ),
    );
    return views.join('\n\n');
  }

  /** The sections that a refusal says the model must see, as they are now. */
  showRefused({ faults, pages }: Refusal): string {
    const { lookUp, pages: most } = this.options.budget;
    const views = pages.map((marked) => {
      const page = parsePage(marked.text);
      const names = faults.flatMap(({ page: path, show }) =>
        path === marked.path && show !== undefined ? [show] : [],
      );
      const only = page.sections.filter((section) =>
        names.some((name) => sectionsNamed(page.sections, name).includes(section)),
      );
      return (
        this.view(marked, page, undefined, names.includes('*') ? most : lookUp / pages.length) ??
        (only.length > 0 ? this.view(marked, page, only.map(wholePart), most) : undefined) ??
        `${marked.path} is too long to show. Use "replace" or "append" there.`
      );
    });
    return views.join('\n\n');
  }

  mayShow(path: string): boolean {
    const { layout } = this.draft.vault;
    return (
      !layout.isExcluded(path) &&
      ['page', 'source'].includes(layout.kindOf(path)) &&
      (this.options.only?.has(path) ?? true)
    );
  }

  /** A file that the model has asked for, or what is under one of its headings. Of a page that it has seen, the quotations. */
  async showAsked(path: string, heading: string, tokens: number): Promise<string> {
    const marked = this.draft.vault.layout.kindOf(path) === 'page' ? this.marked(path) : undefined;
    const page = marked && parsePage(marked.text);
    const sections = page && heading ? sectionsNamed(page.sections, heading) : [];
    const asksForQuotations = sections.length === 0 && headingKey(heading) === headingKey(QUOTATIONS);
    if (page && (asksForQuotations || this.whole.has(path))) return this.quotationsView(path, page, sections, tokens);
    if (this.whole.has(path)) return `${path} is shown above.`;
    const view =
      marked && page && sections.length > 0 ? this.view(marked, page, sections.map(wholePart), tokens) : undefined;
    return (
      view ??
      ((await this.show([path], tokens, heading || this.options.topic)) ||
        `There is no room to show ${path} in this round.`)
    );
  }

  /** What a live source has returned. */
  showResult(result: Source, tokens: number): string {
    const excerpt = sourceExcerpt(this.numbering, result, this.options.topic, tokens);
    if (!excerpt.isWhole) this.live?.noteShortened(result.path);
    this.sources.set(result.path, result);
    return this.sourceFence(result, excerpt);
  }

  private marked(path: string): MarkedPage | undefined {
    const text = this.draft.peek(path);
    if (text === undefined) return undefined;
    return { path, text, fixed: this.options.readOnly ? [] : this.draft.personsBlocks(path, text, scan(text)) };
  }

  private wholeOrParts(path: string, tokens: number, topic: string): string | undefined {
    const marked = this.marked(path);
    if (!marked) return undefined;
    const page = parsePage(marked.text);
    const whole = this.view(marked, page, undefined, tokens);
    if (whole) return whole;

    let room = tokens - LEAST_VIEW;
    const chosen: PagePart[] = [];
    for (const part of nearestParts(page, pageName(path), this.topicOf(topic), tokens)) {
      const prose = page.text.slice(part.start, part.end);
      const cost = tokensIn(prose) * 1.05 + tokensIn(markersView(page, prose));
      if (cost > room) continue;
      room -= cost;
      chosen.push(part);
    }
    for (; chosen.length > 0; chosen.pop()) {
      const view = this.view(
        marked,
        page,
        chosen.toSorted((a, b) => a.start - b.start),
        tokens,
      );
      if (view) return view;
    }
    return undefined;
  }

  /** The view, if it fits. */
  private view(
    { path, fixed }: MarkedPage,
    page: ParsedPage,
    only: PagePart[] | undefined,
    tokens: number,
  ): string | undefined {
    const { readOnly, citesPages } = this.options;
    const prose = maskSecrets(proseView(page, fixed, only));
    if (tokensIn(prose) > tokens) return undefined;
    const nameOf = ({ name }: Section): string => name || 'the lead';
    const isEditable = !readOnly && !whyNotEditable(this.draft, path) && this.draft.note(path)?.type !== 'source';
    const { long, lead } = isEditable ? untidinessOf(page, fixed) : {};
    const left = only
      ? page.sections.filter((section) => section.heading && !only.some((part) => part.section === section))
      : [];
    const attributes = {
      name: pageName(path),
      path,
      only:
        only &&
        [...new Set(only.map(({ section, isWhole }) => `${isWhole ? '' : 'part of '}${nameOf(section)}`))].join('; '),
      left_out: clip(left.map(nameOf).join('; '), 400),
      long,
      lead,
    };
    const trust = trustView(this.draft, path, page, prose);
    this.showsTrust ||= trust !== '';
    const viewOf = (text: string): string =>
      maskSecrets(
        fenced(
          'page',
          attributes,
          [propertyLines(page.text), text, markersView(page, prose), trust, tasksView(this.draft, path)]
            .filter(Boolean)
            .join('\n\n'),
        ),
      );
    if (tokensIn(viewOf(prose)) * (citesPages ? 1.05 : 1) > tokens) return undefined;

    recordShown(
      this.base,
      path,
      page.text,
      only?.flatMap(({ section, isWhole }) => (isWhole ? [section] : [])),
    );
    if (!only) this.whole.add(path);
    this.remember(path, prose);
    const citable = citesPages && { ...pageAsSource(path, page.text), text: prose.normalize('NFC') };
    return viewOf(citable ? this.numbering.numbered(citable, undefined, page.citations) : prose);
  }

  /** The quotations of a page's footnotes, or of those that some sections cite. Each has a number, to cite it on any page. */
  private quotationsView(path: string, page: ParsedPage, sections: Section[], tokens: number): string {
    const isWanted = ({ footnote }: Citation): boolean =>
      sections.length === 0 || sections.some((section) => idsCitedIn(page.scan, section).has(footnote.id));
    const wanted = page.citations.filter(isWanted).flatMap((citation) => {
      const source = this.draft.resolver.resolve(citation.link.target, path);
      return source && !this.draft.vault.layout.isExcluded(source) ? [{ citation, source }] : [];
    });
    if (wanted.length === 0) return `${path} has no quotations there.`;
    const lines = wanted.map(({ citation }) => maskSecrets(`${contextCited(citation)}: "${citation.quote}"`));
    const chosen = nearestPieces(lines, this.options.topic.slice(0, 2000), charactersFor(lines.join(), tokens * 0.9));
    const shown = wanted.flatMap(({ citation: { footnote, quote }, source }, at) =>
      chosen.includes(at)
        ? [`[^${footnote.id}] [s${this.numbering.add({ quote: { source, text: quote } })}] ${lines[at]}`]
        : [],
    );
    this.remember(path, '');
    return fenced(
      'page',
      { path, only: shown.length < wanted.length ? 'the nearest quotations' : 'its quotations' },
      shown.join('\n'),
    );
  }

  private async sourceView(path: string, tokens: number, topic: string): Promise<string> {
    try {
      const source = await this.sourceAt(path);
      return this.sourceFence(source, sourceExcerpt(this.numbering, source, topic, tokens));
    } catch (error) {
      return explain(error).message;
    }
  }

  private async sourceAt(path: string): Promise<Source> {
    const source = this.sources.get(path) ?? withRecordedFacts(this.draft, await readSourceAt(this.draft.vault, path));
    this.sources.set(path, source);
    return source;
  }

  private sourceFence({ path, title, author, date }: Source, { shown, plain, isWhole }: SourceExcerpt): string {
    if (isWhole) this.whole.add(path);
    this.remember(path, plain);
    const trust = unusualTrust(trustOf(this.draft, path));
    this.showsTrust ||= trust !== undefined;
    return fenced(
      'source',
      { path, title, author, date, trust, only: isWhole ? undefined : 'the nearest passages' },
      shown,
    );
  }

  private remember(path: string, text: string): void {
    this.shown.set(path, `${this.shown.get(path) ?? ''}${GAP}${text}`);
  }
}
