import { shownText } from '../../catalog/shown.ts';
import { readSourceAt, type Source } from '../../catalog/source.ts';
import type { Draft } from '../../change/draft.ts';
import { explain } from '../../errors.ts';
import { type Base, recordShown } from '../../gate/base.ts';
import type { MarkedPage, Refusal } from '../../gate/fault.ts';
import { pagesMeant } from '../../gate/place.ts';
import { bodyOf } from '../../markdown/frontmatter/span.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { type Section, sectionsNamed, sectionsOf } from '../../markdown/sections.ts';
import { type Budget, charactersFor, tokensIn } from '../../model/budget.ts';
import type { Tracer } from '../../model/trace.ts';
import { nearestPassages } from '../../search/passages.ts';
import { search } from '../../search/search.ts';
import { maskSecrets } from '../../text/secrets.ts';
import { fenced, outlineOf, pageView } from './material.ts';

export interface ContextOptions {
  budget: Budget;
  /** What the work is about, which decides the passages to show of a file too long to show whole. */
  topic: string;
  /** The model will not edit, so it needs no marks, and a passage is more use to it than an outline. */
  readOnly?: boolean;
  /** The only files that may be shown. */
  only?: Set<string>;
  /** What was shown before. */
  base?: Base;
  tracer?: Tracer;
}

/** Shows a model the vault's files within a budget, and remembers what it has seen. */
export class PromptContext {
  /** The sections that the model may rewrite. */
  readonly base: Base;
  /** The text that was shown of each file, which is all that an answer may quote. */
  readonly shown = new Map<string, string>();
  readonly sources = new Map<string, Source>();
  private readonly whole = new Set<string>();
  private readonly draft: Draft;
  private readonly options: ContextOptions;

  constructor(draft: Draft, options: ContextOptions) {
    this.draft = draft;
    this.options = options;
    this.base = { ...options.base };
  }

  /** Files in full, nearest first, until the budget is spent. The pages left over come as outlines. */
  async show(
    paths: string[],
    tokens = this.options.budget.pages,
    topic = this.options.topic,
    largest = tokens / 2,
  ): Promise<string> {
    const views: string[] = [];
    const outlines: string[] = [];
    const room = { views: tokens, outlines: this.options.budget.outlines };
    for (const path of new Set(paths)) {
      if (this.whole.has(path) || !this.mayShow(path) || (room.views < 50 && room.outlines < 10)) continue;
      const limit = Math.min(room.views, largest);
      const isSource = this.draft.vault.layout.kindOf(path) === 'source';
      const view =
        limit < 50
          ? undefined
          : isSource
            ? await this.sourceView(path, Math.min(limit, largest / 2), topic)
            : this.wholeOrPart(path, limit, topic);
      const outline = view || isSource ? '' : outlineOf(path, this.draft.peek(path) ?? '');
      if (view) views.push(view);
      room.views -= tokensIn(view ?? '');
      room.outlines -= tokensIn(outline);
      if (outline && room.outlines >= 0) outlines.push(outline);
    }
    const rest =
      outlines.length > 0
        ? [`These pages are not shown, only their sections. Ask for any with "read":\n${outlines.join('\n')}`]
        : [];
    return [...views, ...rest].join('\n\n');
  }

  /** Answers a reply's `read` and `search`. */
  async lookUp({ read, search: queries }: { read: string[]; search: string[] }): Promise<string> {
    const asked = [
      ...read.map((name) => (tokens: number) => this.read(name, tokens)),
      ...queries.map((query) => (tokens: number) => this.search(query, tokens)),
    ].slice(0, 12);
    const answers: string[] = [];
    let room = this.options.budget.lookUp;
    for (const [index, answer] of asked.entries()) {
      answers.push(await answer(Math.max(room / (asked.length - index), room / 2)));
      room -= tokensIn(answers.at(-1) ?? '');
    }
    return answers.join('\n\n');
  }

  /** The sections that a refusal says the model must see, as they are now. */
  showRefused({ faults, pages }: Refusal): string {
    const views = pages.map((page) => {
      const names = faults.flatMap(({ page: path, show }) => (path === page.path && show !== undefined ? [show] : []));
      const sections = sectionsOf(scan(page.text));
      const fitsWhole = tokensIn(page.text) < this.options.budget.lookUp / pages.length;
      const only =
        fitsWhole || names.includes('*') ? undefined : names.flatMap((name) => sectionsNamed(sections, name));
      return (
        this.view(page, only, this.options.budget.pages) ?? `${page.path} is too long to show. Use "append" there.`
      );
    });
    return views.join('\n\n');
  }

  private mayShow(path: string): boolean {
    const { layout } = this.draft.vault;
    return (
      !layout.isExcluded(path) &&
      ['page', 'source'].includes(layout.kindOf(path)) &&
      (this.options.only?.has(path) ?? true)
    );
  }

  private async read(written: string, tokens: number): Promise<string> {
    const find = (name: string): string[] => {
      const file = this.draft.resolver.resolve(name, this.draft.vault.layout.index);
      const pages = pagesMeant(this.draft, name);
      return (file && (name.includes('/') || pages.length === 0) ? [file] : pages).filter((path) => this.mayShow(path));
    };
    const bare = written.replace(/^\[\[|(\|.*)?\]\]$/g, '');
    const [name = '', heading = ''] = find(bare).length > 0 ? [bare] : bare.split(/#(.*)/s);
    const [path] = find(name);
    if (!path) return `There is no page or source "${written}".`;
    if (this.whole.has(path)) return `${path} is shown above.`;
    const page = heading && this.draft.vault.layout.kindOf(path) === 'page' ? this.marked(path) : undefined;
    const sections = page ? sectionsNamed(sectionsOf(scan(page.text)), heading) : [];
    const view = page && sections.length > 0 ? this.view(page, sections, tokens) : undefined;
    return (
      view ??
      ((await this.show([path], tokens, heading || this.options.topic, tokens)) ||
        `There is no room to show ${path} in this round.`)
    );
  }

  private async search(query: string, tokens: number): Promise<string> {
    const hits = await search(this.draft.catalog, query, { limit: 8, only: this.options.only });
    this.options.tracer?.note({ event: 'retrieved', query, results: hits.map(({ path, score }) => ({ path, score })) });
    if (hits.length === 0) return `The search for "${query}" found nothing.`;
    const found = hits.map(({ path }) => path);
    return `The search for "${query}" found: ${found.join('; ')}.\n\n${await this.show(found, tokens, query)}`;
  }

  private marked(path: string): MarkedPage | undefined {
    const text = this.draft.peek(path);
    return text === undefined
      ? undefined
      : { path, text, fixed: this.options.readOnly ? [] : this.draft.personsBlocks(path, text, scan(text)) };
  }

  private wholeOrPart(path: string, tokens: number, topic: string): string | undefined {
    const page = this.marked(path);
    const whole = page && this.view(page, undefined, tokens);
    if (!page || whole || !this.options.readOnly || tokens < 150) return whole;
    return this.excerpt('page', { path }, bodyOf(shownText(this.draft, path)), tokens, topic);
  }

  /** The view, if it fits. */
  private view(page: MarkedPage, only: Section[] | undefined, tokens: number): string | undefined {
    if (!only && page.text.length > tokens * 8) return undefined;
    const view = maskSecrets(pageView(page, only));
    if (tokensIn(view) > tokens) return undefined;
    recordShown(this.base, page.path, page.text, only);
    if (!only) this.whole.add(page.path);
    this.remember(page.path, view.slice(view.indexOf('\n'), view.lastIndexOf('\n')));
    return view;
  }

  private async sourceView(path: string, tokens: number, topic: string): Promise<string> {
    try {
      const source = this.sources.get(path) ?? (await readSourceAt(this.draft.vault, path));
      this.sources.set(path, source);
      return this.excerpt(
        'source',
        { path, title: source.title, author: source.author, date: source.date },
        source.text,
        tokens,
        topic,
      );
    } catch (error) {
      return explain(error).message;
    }
  }

  private excerpt(
    tag: 'page' | 'source',
    about: { path: string } & Record<string, string | undefined>,
    text: string,
    tokens: number,
    topic: string,
  ): string {
    const passages = nearestPassages(text, topic, charactersFor(text, tokens));
    if (passages === text) this.whole.add(about.path);
    this.remember(about.path, passages);
    return fenced(tag, { ...about, only: passages === text ? undefined : 'the nearest passages' }, passages);
  }

  private remember(path: string, text: string): void {
    this.shown.set(path, `${this.shown.get(path) ?? ''}\n\n…\n\n${text}`);
  }
}
