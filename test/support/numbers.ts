/** The marker of the first numbered sentence in a request that has these words, as a model would write it. */
export function markerOf(request: string, words: string, more = 0) {
  const number = [...request.matchAll(/\[s(\d+)\] ((?:(?!\[s\d+\] )[\s\S])*)/g)].findLast(([, , text]) =>
    text.includes(words),
  )?.[1];
  if (!number) throw new Error(`No numbered sentence has "${words}".`);
  return more ? `[^s${number}-${Number(number) + more}]` : `[^s${number}]`;
}
