import { WikiError } from '../errors.ts';
import { clip, oneLine, plainText } from '../text/plain.ts';
import { maskSecrets } from '../text/secrets.ts';
import { contentTerms } from '../text/terms.ts';
import { safeName } from '../vault/names.ts';
import { notice, type Session } from './session.ts';

/** What the user typed, ready to be saved. Git would keep a secret for good, so any is masked, and the user is told. */
export function ownWords(session: Session, given: string, what: string): string {
  const text = given
    .replace(/\r\n?/g, '\n')
    .replace(/(?![\n\t])\p{Cc}/gu, '')
    .trim();
  if (!text) throw new WikiError('bad-usage', `The ${what} is empty.`, 'Give its text in quotation marks.');
  const masked = maskSecrets(text);
  if (masked !== text)
    notice(session, `Warning: the ${what} holds what looks like a secret, which is saved as [secret].`);
  return masked;
}

/** A short file name from the first words of a text. */
export function nameFrom(text: string, length = 60): string {
  const words = oneLine(plainText(text))
    .replace(/\S*:\/\/\S*|www\.\S*|[`<>@]/g, '')
    .replace(/(?<=.{12})[.?!:;](\s.*|$)/, '');
  const name = safeName(clip(oneLine(words), length).replace(/,?…$/, ''));
  return name.charAt(0).toUpperCase() + name.slice(1);
}

/** A few telling words of a text, for a name that stands in every footnote. */
export function shortNameFrom(text: string): string {
  const words = nameFrom(text, 200).split(' ');
  const telling = words.filter((word) => contentTerms(word).length > 0);
  return nameFrom((telling.length > 0 ? telling : words).slice(0, 4).join(' ').replace(/,/g, ''), 32);
}

/** For a file of the user's that is committed unmasked. */
export function warnOfSecret(session: Session, finding: string): void {
  notice(
    session,
    `Warning: ${finding}. It is masked for the model and kept off the pages, but the file is committed as it is. Revoke the secret, or take it out of the file and its history before you push.`,
  );
}
