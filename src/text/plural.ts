export function plural(count: number, noun: string, many = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : many}`;
}

/** The first few items, and then how many more there are. */
export function firstFew(
  items: string[],
  most: number,
  more = (count: number): string => `and ${count} more`,
): string[] {
  return items.length > most ? [...items.slice(0, most), more(items.length - most)] : items;
}

/** The same, on one line. */
export function someOf(items: string[], most = 3): string {
  return firstFew(items, most)
    .join(', ')
    .replace(/, (?=and \d+ more$)/, ' ');
}
