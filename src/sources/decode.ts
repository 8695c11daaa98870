import { isUtf8 } from 'node:buffer';
import { guessCodePage, iconv, superset, WESTERN } from './code-page.ts';
import { signature } from './formats.ts';

export interface Decoded {
  /** Without a byte-order mark. Line endings and accents are as they were saved. */
  text: string;
  /** The encoding, if the file does not say and it had to be guessed. */
  guessed?: string;
}

const MARKS = [
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
] as const;
const DECLARATION = /<meta\s[^>]{0,200}?charset\s*=\s*["']?([\w-]+)|^<\?xml\s[^>]{0,100}?encoding=["']([\w-]+)/i;

/** `declared` is a charset that came with the bytes, as in an HTTP header. Bytes that are valid UTF-8 overrule it. */
export function decodeText(bytes: Uint8Array, declared?: string): Decoded {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const wide = wideEncoding(bytes);
  if (wide) return { text: decodeAs(buffer, wide) };
  if (isUtf8(buffer)) return { text: withoutMark(buffer.toString()) };
  if (isDamagedUtf8(buffer)) return { text: decodeMixed(buffer), guessed: 'UTF-8 with stray bytes' };
  const label = declared ?? DECLARATION.exec(signature(bytes, 4096))?.slice(1).find(Boolean);
  if (label && !/^utf/i.test(label) && iconv().encodingExists(label)) return { text: decodeAs(buffer, label) };
  const guessed = guessCodePage(buffer);
  return { text: decodeAs(buffer, guessed), guessed };
}

export function encodingWarnings({ guessed }: Decoded): string[] {
  if (!guessed) return [];
  return [`Its encoding is not stated, and was guessed to be ${guessed}. If letters look wrong, save it as UTF-8.`];
}

/** Whether bytes hold control codes that no text file would. */
export function isBinary(bytes: Uint8Array): boolean {
  const sample = bytes.subarray(0, 8192);
  const wide = wideEncoding(bytes);
  const text = wide ? decodeAs(Buffer.from(sample), wide) : signature(sample, sample.length);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is being counted
  const controls = text.replace(/[\0\x1a]{1,4}$/, '').match(/[\0-\x08\x0e-\x1a\x1c-\x1f\ue000-\uefff]/g)?.length ?? 0;
  return controls > Math.max(1, text.length / 50) || (controls > 0 && text.length < 16);
}

/** NFC with `\n` line endings: the one form of text however it was saved. */
export function normalText(text: string): string {
  // Normalising takes quadratic time in a run of combining marks, so an absurd run is broken up by a joiner.
  const bounded = text.replace(/\p{M}{200}/gu, '$&\u034f');
  return bounded.replace(/\r{1,2}\n|\r/g, '\n').normalize('NFC');
}

/** Decoded and normalised, for the files inside an archive. A missing one is empty. */
export function textOfFile(bytes: Uint8Array | undefined): string {
  return bytes ? normalText(decodeText(bytes).text) : '';
}

export function withoutColours(text: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's codes start with one
  return text.replace(/\x1b\[[\d;]{0,30}[A-Za-z]/g, '');
}

function withoutMark(text: string): string {
  return text.replace(/^\ufeff+/, '');
}

function decodeAs(buffer: Buffer, label: string): string {
  if (label === 'utf-16le') return withoutMark(buffer.toString('utf16le'));
  return withoutMark(iconv().decode(buffer, superset(label)));
}

/** UTF-16 without a mark shows in its spaces and line breaks, whose zero bytes all fall on one side. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  const head = signature(bytes, 4);
  const marked = MARKS.find(([mark]) => head.startsWith(mark));
  if (marked) return marked[1];
  const length = Math.min(bytes.length, 8192);
  let little = 0;
  let big = 0;
  const isPlain = (byte = 0): boolean => byte === 10 || byte === 13 || (byte >= 32 && byte < 127);
  for (let at = 0; at + 1 < length; at += 2) {
    if (bytes[at + 1] === 0 && isPlain(bytes[at])) little++;
    if (bytes[at] === 0 && isPlain(bytes[at + 1])) big++;
  }
  const most = Math.max(little, big);
  if (bytes.length % 2 || most < 2 || most <= 2 * Math.min(little, big)) return undefined;
  // A few zero bytes in what is otherwise UTF-8 are damage.
  if (most < length / 200 || (most < length / 20 && isUtf8(bytes))) return undefined;
  return little > big ? 'utf-16le' : 'utf-16be';
}

function isDamagedUtf8(buffer: Buffer): boolean {
  const text = buffer.toString('utf8', 0, 1024 * 1024);
  const bad = text.length - text.replaceAll('\ufffd', '').length;
  const good = text.replace(/[^\u0080-\ufffc]+/g, '').length;
  return text.startsWith('\ufeff') || (good > 0 && good >= 2 * bad);
}

/** Valid sequences are read as UTF-8 and each stray byte as windows-1252, which is where most come from. */
function decodeMixed(buffer: Buffer): string {
  const western = iconv().decode(Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)), WESTERN);
  const sequences =
    /((?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}){1,1000})|[\x80-\xff]/g;
  const decode = (stray: string, valid?: string): string =>
    valid ? Buffer.from(valid, 'latin1').toString() : western.charAt(stray.charCodeAt(0));
  return withoutMark(buffer.toString('latin1').replace(sequences, decode));
}
