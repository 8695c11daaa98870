import { constants, inflateSync } from 'node:zlib';
import { codeOf } from '../../errors.ts';
import { checkCount, corruptSource, LIMITS, megabytes, needsVision, passwordProtected, tooLarge } from '../failures.ts';
import { binaryFormat } from '../formats.ts';
import type { PartialReading } from '../reading.ts';
import type { Reader, UnreadFile } from './index.ts';
import { recordOf, stringOf } from './json-data.ts';
import { leadingHeading } from './note.ts';
import { layOut, linesOf, type PdfLine } from './pdf-layout.ts';

/** A scanner's stamp or a page number is no text layer. */
const STAMP_LETTERS = 25;
const PLACEHOLDER_TITLE =
  /^(untitled\b.*|microsoft word - .*|powerpoint presentation|.*\.(docx?|pdf|dvi|tex|indd|qxd|rtf))$/i;

export async function read({ name, bytes }: UnreadFile): Promise<PartialReading> {
  const { getDocumentProxy } = await import('unpdf');
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  checkStreams(name, buffer);
  // pdf.js takes the memory that it is given, so it gets a copy. Its warnings would go to standard output.
  const pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0, isEvalSupported: false }).catch((error) => {
    throw recordOf(error).name === 'PasswordException' ? passwordProtected(name) : error;
  });
  try {
    checkCount(name, pdf.numPages, 'pages', LIMITS.pdfPages);
    const pages: PdfLine[][] = [];
    const damaged = new Set<number>();
    for (let number = 1; number <= pdf.numPages; number++) {
      try {
        const page = await pdf.getPage(number);
        pages.push(linesOf((await page.getTextContent()).items.filter((item) => 'str' in item)));
        page.cleanup();
      } catch {
        damaged.add(pages.push([]));
      }
    }
    if (damaged.size === pages.length) throw corruptSource(name, 'none of its pages can be read');
    const texts = layOut(pages);
    const least = buffer.includes('/Subtype/Image') || buffer.includes('/Subtype /Image') ? STAMP_LETTERS : 1;
    const bare = texts.flatMap((text, index) => (text.replace(/[^\p{L}\p{N}]+/gu, '').length < least ? index + 1 : []));
    if (bare.length === pages.length) throw needsVision(name, 'a PDF with no text layer');
    const info = recordOf((await pdf.getMetadata()).info);
    const title = stringOf(info.Title).trim();
    return {
      format: 'pdf',
      passages: texts.map((text, index) => ({ text, fragment: `page=${index + 1}` })),
      title: title && !PLACEHOLDER_TITLE.test(title) ? title : leadingHeading(texts[0] ?? ''),
      author: stringOf(info.Author),
      date: /^(?:D:)?([12]\d{7})/.exec(stringOf(info.CreationDate))?.[1],
      warnings: [
        ...pageWarning([...damaged], 'Damaged, and left out'),
        ...pageWarning(
          least > 1 ? bare.filter((page) => !damaged.has(page)) : [],
          'Little or no text, and any pictures were not read',
        ),
      ],
    };
  } finally {
    await pdf.destroy();
  }
}

function pageWarning(pages: number[], what: string): string[] {
  const more = pages.length > 10 ? ` and ${pages.length - 10} more` : '';
  return pages.length ? [`${what}: page${pages.length > 1 ? 's' : ''} ${pages.slice(0, 10).join(', ')}${more}.`] : [];
}

/** pdf.js unpacks whatever a stream holds, so they are measured first. It never unpacks images for their text. */
function checkStreams(name: string, pdf: Buffer): void {
  let room = LIMITS.unpackedBytes;
  let from = 0;
  for (let keyword = pdf.indexOf('stream'); keyword >= 0; keyword = pdf.indexOf('stream', from)) {
    const start = keyword + (pdf[keyword + 6] === 13 ? 8 : 7);
    const end = pdf.indexOf('endstream', start);
    if (end < 0) return;
    const dictionary = pdf.toString('latin1', Math.max(from, keyword - 1000), keyword);
    from = end + 'endstream'.length;
    if (!dictionary.includes('/FlateDecode') || /\/Subtype\s*\/Image/.test(dictionary)) continue;
    try {
      room -= inflateSync(pdf.subarray(start, end), {
        maxOutputLength: room + 1,
        finishFlush: constants.Z_SYNC_FLUSH,
      }).length;
    } catch (error) {
      // Any other failure is an encrypted or damaged stream, which pdf.js will report or skip.
      if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') room = -1;
    }
    if (room < 0) throw tooLarge(name, `unpacks to more than ${megabytes(LIMITS.unpackedBytes)}`);
  }
}

export const claim: Reader['claim'] = ({ bytes }) => (binaryFormat(bytes) === 'pdf' ? 'sure' : undefined);
