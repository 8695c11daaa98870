const ABBREVIATION = /(?:\b(?:e\.g|i\.e|vs|cf|approx|Mr|Mrs|Ms|Dr|St|No|Fig)|(?<![\p{L}°])\p{Lu})\.$/u;

/** The sentences of a block, on one line each, with the footnote markers that follow them. */
export function sentencesOf(block: string): string[] {
  const text = block
    .replace(/^[ \t]*>[ \t>]*(\[![\w-]+\].*)?/gm, '')
    .replace(/\s+/g, ' ')
    .trim();
  const sentences: string[] = [];
  let start = 0;
  for (const { 0: ending, index } of text.matchAll(
    /[.!?]["”’)*_]{0,3}(?:\[\^[^\]\s]{1,40}\])*(?= \P{Ll})|[。！？](?:\[\^[^\]\s]{1,40}\])*|`[^`]{1,300}`|\[\[[^\]]{1,300}\]\]/gu,
  )) {
    const end = index + ending.length;
    if (/^[`[]/.test(ending) || ABBREVIATION.test(text.slice(Math.max(start, end - 10), end))) continue;
    sentences.push(text.slice(start, end).trim());
    start = end;
  }
  return [...sentences, text.slice(start).trim()].filter(Boolean);
}
