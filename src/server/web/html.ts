import { maskedJson, maskSecrets } from '../../text/secrets.ts';

/** Markup that is safe to send. Only `html` and the renderer make it. */
export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

/** What is false or absent shows nothing. */
export type HtmlPart = Html | string | number | false | null | undefined | HtmlPart[];

/** A template in which every value is text, with secrets masked, unless it is `Html` already. */
export function html(strings: TemplateStringsArray, ...parts: HtmlPart[]): Html {
  const pieces = strings.map((piece, index) => piece.replace(/\n\s+/g, '\n') + markupOf(parts[index]));
  return new Html(pieces.join(''));
}

function markupOf(part: HtmlPart): string {
  if (part instanceof Html) return part.markup;
  if (Array.isArray(part)) return part.map(markupOf).join('');
  if (part === false || part === null || part === undefined) return '';
  return maskSecrets(String(part)).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** A script that hands a value to the page, for an export, which has no server to ask. */
export function dataScript(name: string, value: unknown): string {
  return `window.wiki.${name}Data = ${maskedJson(value)};\n`;
}
