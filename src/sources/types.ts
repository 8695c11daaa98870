/** A place in a source that a citation can point at. It holds from `start` to the next locator. */
export interface Locator {
  /** An offset into the source's `text`. */
  start: number;
  /** What Obsidian understands after `#` in a link to the file, such as `page=3`. */
  fragment?: string;
  /** What a reader would look for where there is no fragment: `00:01:25`, `Chapter 2`, `row 14`. */
  label?: string;
}

/** What a reader makes of a file. */
export interface Reading {
  format: string;
  /** Markdown or plain text, in NFC with `\n` line endings, without frontmatter. */
  text: string;
  /** The file's name without its extension, if the source gives no title. */
  title: string;
  author?: string;
  /** `YYYY-MM-DD`, `YYYY-MM` or `YYYY`. */
  date?: string;
  url?: string;
  /** In order of `start`. */
  locators: Locator[];
  /** What the user should know about this reading: a guessed encoding, an ambiguous date, broken properties. */
  warnings: string[];
}
