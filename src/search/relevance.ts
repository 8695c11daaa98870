import type { Catalog, VaultView } from '../catalog/catalog.ts';
import { isSourcePage } from '../catalog/note.ts';
import { addTo, byPath, sum } from '../collections.ts';
import { withoutFootnotes, withoutMarkers } from '../markdown/citation.ts';
import { bodyOf } from '../markdown/frontmatter/span.ts';
import { chunksOf } from '../text/sentences.ts';
import { contentTerms } from '../text/terms.ts';
import { folderOf, noteName, pageName } from '../vault/names.ts';
import { type Statistics, statisticsOf } from './question.ts';

const LONGEST_TEXT = 200_000;
const PIECE_CHARACTERS = 600;
/** Any two passages of one language are about so much alike. */
const CHANCE_LIKENESS = 0.07;
/** What it counts for that a piece of the text names the page, and that the text's title does. */
const NAMED = 0.06;
const NAMED_IN_TITLE = 0.05;
/** A page is shown if it reaches both floors: this score, and this share of the best page's. */
const FLOOR = 0.009;
const SHARE_OF_BEST = 0.06;
/** A source's summary and what is no longer current are seldom what a new source changes. */
const SECOND_RANK = 0.2;

/** In a vault on one subject, the subject's words are on every page. They still count for this share of the rarest. */
const LEAST_WEIGHT = 1 / 3;

type Vector = Map<string, number>;

/** What a task is about: a source, an idea or a question. It tells how much of that bears on other text. */
export class Topic {
  private readonly pieces: Set<string>[];
  /** For each term, the pieces that have it, with its weight there. */
  private readonly holders = new Map<string, [piece: number, weight: number][]>();
  private readonly statistics: Statistics;

  constructor(catalog: Catalog, text: string) {
    this.statistics = statisticsOf(catalog.sql);
    this.pieces = chunksOf(text.slice(0, LONGEST_TEXT), PIECE_CHARACTERS).map((piece) => new Set(contentTerms(piece)));
    for (const [piece, vector] of this.vectorsOf(this.pieces).entries())
      for (const [term, weight] of vector) addTo(this.holders, term, [piece, weight]);
  }

  /** For each piece of the topic, its likeness to the nearest of these passages, averaged. More passages add nothing by themselves. */
  bearingOn(passages: string[]): number {
    const best = new Float64Array(this.pieces.length);
    for (const vector of this.vectorsOf(passages.map((passage) => new Set(contentTerms(passage))))) {
      const cosines = new Map<number, number>();
      for (const [term, weight] of vector)
        for (const [piece, own] of this.holders.get(term) ?? [])
          cosines.set(piece, (cosines.get(piece) ?? 0) + weight * own);
      for (const [piece, cosine] of cosines) best[piece] = Math.max(best[piece] ?? 0, cosine);
    }
    // Below chance, likeness still tells two sections apart.
    return sum([...best].map((cosine) => Math.max(cosine / 100, cosine - CHANCE_LIKENESS))) / Math.max(1, best.length);
  }

  /** The share of the topic's pieces that have all the words of one of these names. */
  shareNaming(names: string[]): number {
    const terms = names.map(contentTerms).filter((each) => each.length > 0);
    return (
      this.pieces.filter((piece) => terms.some((name) => name.every((term) => piece.has(term)))).length /
      Math.max(1, this.pieces.length)
    );
  }

  private vectorsOf(passages: Set<string>[]): Vector[] {
    this.statistics.learn(passages.flatMap((terms) => [...terms]));
    return passages.map((terms) => {
      const least = this.statistics.rarest * LEAST_WEIGHT;
      const weights = [...terms].map((term) => [term, Math.max(least, this.statistics.weight(term))] as const);
      const length = Math.sqrt(sum(weights.map(([, weight]) => weight ** 2)));
      return new Map(weights.map(([term, weight]) => [term, weight / length]));
    });
  }
}

/** A page's prose in passages of the size that a topic is compared in, each with the page's name. */
export function passagesOf(name: string, prose: string): string[] {
  return chunksOf(withoutMarkers(prose.slice(0, 25 * LONGEST_TEXT)), PIECE_CHARACTERS).map(
    (passage) => `${name} ${passage}`,
  );
}

/** The pages that a topic bears on, the most concerned first. `title` is the topic's own name. */
export function relevantPages(
  view: VaultView,
  topic: Topic,
  title: string,
  paths: string[],
): { path: string; score: number }[] {
  const inTitle = new Set(contentTerms(title));
  const scored = [...new Set(paths)].flatMap((path) => {
    const note = view.note(path);
    if (!note) return [];
    const names = [pageName(path), ...note.aliases];
    const tasks = noteName(path) === '_overview' ? (view.peek(`${folderOf(path)}/_tasks.md`) ?? '') : '';
    const prose = [view.peek(path) ?? '', tasks].map((text) => withoutFootnotes(bodyOf(text))).join('\n\n');
    const isTitle = names
      .map(contentTerms)
      .some((terms) => terms.length > 0 && terms.every((term) => inTitle.has(term)));
    const score =
      topic.bearingOn(passagesOf(pageName(path), prose)) +
      NAMED * topic.shareNaming(names) +
      NAMED_IN_TITLE * Number(isTitle);
    return [{ path, score: score * (note.label || isSourcePage(note) ? SECOND_RANK : 1) }];
  });
  const floor = Math.max(FLOOR, ...scored.map(({ score }) => score * SHARE_OF_BEST));
  return scored.filter(({ score }) => score >= floor).sort((a, b) => b.score - a.score || byPath(a.path, b.path));
}
