import { diffChars } from 'diff';

/** ` Did you mean "x"?`, or nothing if no choice is close. */
export function didYouMean(typed: string, choices: string[]): string {
  const word = typed.toLowerCase().slice(0, 100);
  const share = (choice: string): number => {
    const common = diffChars(word, choice).reduce(
      (sum, part) => sum + (part.added || part.removed ? 0 : part.count),
      0,
    );
    return (2 * common) / (word.length + choice.length);
  };
  const [best] = choices.map((choice) => ({ choice, share: share(choice) })).sort((a, b) => b.share - a.share);
  return best && best.share >= 0.6 ? ` Did you mean "${best.choice}"?` : '';
}
