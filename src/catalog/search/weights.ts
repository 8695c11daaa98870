/** Every number that the ranking was tuned on. `docs/search.md` explains them; `bench/retrieval.ts` measures them. */
export const WEIGHTS = {
  /** BM25's k1 and b. */
  saturation: 1.2,
  lengthPenalty: 0.6,
  /** A term in a file's names counts as this many in its text. */
  title: 2,
  /** Two neighbouring terms of the question, side by side in the passage too: a share of the lighter one. */
  adjacent: 0.3,
  /** The question has one of the file's names: a share of that name's weight. */
  named: 0.5,
  /** How far each form of a name is trusted. */
  form: { full: 1, short: 0.9, guess: 0.6 },
  /** A name that is only ever part of a longer one. */
  nested: 0.3,
  /** The best files whose links and mentions are followed. */
  parents: 4,
  /** A neighbour's share of its parent's score. */
  inherited: 0.6,
  /** A neighbour's share of what it matches better than its parent. */
  added: 1,
  /** Raw sources and the pages about them. */
  secondary: 0.75,
  /** Archived and superseded text. */
  outdated: 0.5,
};
