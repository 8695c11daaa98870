import { maskSecrets } from '../markdown/secrets.ts';

/** Markup that is safe to send. Only `html` and the renderer make it. */
export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

/** What is false or absent shows nothing. */
export type Part = Html | string | number | false | null | undefined | Part[];

/** A template in which every value is text, with secrets masked, unless it is `Html` already. */
export function html(strings: TemplateStringsArray, ...parts: Part[]): Html {
  const pieces = strings.map((piece, index) => piece.replace(/\n\s+/g, '\n') + markupOf(parts[index]));
  return new Html(pieces.join(''));
}

function markupOf(part: Part): string {
  if (part instanceof Html) return part.markup;
  if (Array.isArray(part)) return part.map(markupOf).join('');
  if (part === false || part === null || part === undefined) return '';
  return maskSecrets(String(part)).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** JSON as the command line prints it: with secrets masked. */
export function maskedJson(value: unknown): string {
  return JSON.stringify(value, (_, item) => (typeof item === 'string' ? maskSecrets(item) : item));
}
