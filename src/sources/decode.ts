import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import { signature } from './formats.ts';

export interface Decoded {
  /** Without a byte-order mark. Line endings and accents are as they were saved. */
  text: string;
  /** The encoding, if the file does not say and it had to be guessed. */
  guessed?: string;
}

const SAMPLE_BYTES = 64 * 1024;
const MARKS = [
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
] as const;
const DECLARATION = /<meta\s[^>]{0,200}?charset\s*=\s*["']?([\w-]+)|^<\?xml\s[^>]{0,100}?encoding=["']([\w-]+)/i;

const load = createRequire(import.meta.url);
const iconv = (): typeof import('iconv-lite') => load('iconv-lite');
const chardet = (): typeof import('chardet') => load('chardet');

/** `declared` is a charset that came with the bytes, as in an HTTP header. Bytes that are valid UTF-8 overrule it. */
export function decodeText(bytes: Uint8Array, declared?: string): Decoded {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const wide = wideEncoding(bytes);
  if (wide) return { text: decodeAs(buffer, wide) };
  if (isUtf8(buffer)) return { text: withoutMark(buffer.toString()) };
  if (isDamagedUtf8(buffer)) return { text: withoutMark(buffer.toString()), guessed: 'UTF-8 with damaged bytes' };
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
  const controls = text.replace(/[\0\x1a]+$/, '').match(/[\0-\x08\x0e-\x1a\x1c-\x1f\ue000-\uefff]/g)?.length ?? 0;
  return controls > Math.max(1, text.length / 50) || (controls > 0 && text.length < 16);
}

/** NFC with `\n` line endings: the one form of text however it was saved. */
export function normalText(text: string): string {
  return text.replace(/\r+\n|\r/g, '\n').normalize('NFC');
}

/** Decoded and normalised, for the files inside an archive. A missing one is empty. */
export function textOfFile(bytes: Uint8Array | undefined): string {
  return bytes ? normalText(decodeText(bytes).text) : '';
}

function withoutMark(text: string): string {
  return text.replace(/^\ufeff+/, '');
}

function decodeAs(buffer: Buffer, label: string): string {
  if (label === 'utf-16le') return withoutMark(buffer.toString('utf16le'));
  return withoutMark(iconv().decode(buffer, superset(label)));
}

/** Files labelled with these standards are nearly always in the Windows code page that extends them. */
function superset(label: string): string {
  if (/^(iso-?8859-1|latin-?1|(us-)?ascii)$/i.test(label)) return 'windows-1252';
  return /^iso-?8859-9$/i.test(label) ? 'windows-1254' : label;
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
  const text = buffer.toString('utf8', 0, 16 * SAMPLE_BYTES);
  const bad = text.length - text.replaceAll('\ufffd', '').length;
  const good = text.replace(/[^\u0080-\ufffc]+/g, '').length;
  return text.startsWith('\ufeff') || (good > 0 && good >= 4 * bad);
}

function guessCodePage(buffer: Buffer): string {
  const start = Math.max(0, buffer.findIndex((byte) => byte > 127) - 1024);
  const matches = chardet().analyse(buffer.subarray(start, start + SAMPLE_BYTES));
  const best = matches.find(({ name }) => !/^(utf|ascii)/i.test(name) && iconv().encodingExists(name));
  return superset(best?.name ?? 'windows-1252');
}
