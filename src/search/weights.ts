/** Every number that the ranking was tuned on. `docs/search.md` explains them; `bench/retrieval.ts` measures them. */
export const WEIGHTS = {
  /** BM25's k1 and b. */
  saturation: 1,
  lengthPenalty: 0.75,
  /** A term in a file's names counts as this many in its text. */
  title: 3,
  /** A word that only begins like a term counts as this many. */
  prefixMatch: 0.3,
  /** Two neighbouring terms of the question, close together in the passage too: a share of the lighter one. */
  close: 0.35,
  /** The question has one of the file's names: a share of that name's weight. */
  named: 1,
  /** The question has the words of a name, in any order: a share of the rarest term's weight. */
  nameWords: 0.5,
  /** How far each form of a name is trusted. */
  form: { full: 1, short: 1, guess: 0.7 },
  /** A name that the text has only in lower case, or only as part of a longer name. */
  doubtful: 0.5,
  /** The best files whose neighbours are lifted. */
  parents: 3,
  /** A neighbour's share of its parent's score. */
  inherited: 0.8,
  /** The same, when the parent has every term of the question. */
  inheritedFromWhole: 0.5,
  /** A tie that is weaker than a link or a mention: a mention the other way, or the scattered words of a name. */
  loose: 0.6,
  /** Each further neighbour of one parent inherits this much of what the one before did. */
  fading: 0.9,
  /** Raw sources, the pages about them, and saved answers. */
  secondary: 0.7,
  /** Archived and superseded text. */
  outdated: 0.5,
};
