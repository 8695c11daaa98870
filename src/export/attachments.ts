import { join } from 'node:path';
import { extensionOf } from '../sources/formats.ts';
import { maskSecrets } from '../text/secrets.ts';
import { looseText, readBytes, refuseLinks } from '../vault/files.ts';

const OFFICE = 'application/vnd.openxmlformats-officedocument';
export const SVG = 'image/svg+xml';
export const TEXT = 'text/plain; charset=utf-8';

/** Formats that no browser takes for a web page. */
const TYPES = new Map(
  Object.entries({
    ...{ avif: 'image/avif', bmp: 'image/bmp', gif: 'image/gif', jpeg: 'image/jpeg', jpg: 'image/jpeg' },
    ...{ png: 'image/png', webp: 'image/webp', pdf: 'application/pdf', epub: 'application/epub+zip' },
    ...{ flac: 'audio/flac', m4a: 'audio/mp4', mp3: 'audio/mpeg', ogg: 'audio/ogg', wav: 'audio/wav' },
    ...{ mkv: 'video/x-matroska', mov: 'video/quicktime', mp4: 'video/mp4', ogv: 'video/ogg', webm: 'video/webm' },
    docx: `${OFFICE}.wordprocessingml.document`,
    pptx: `${OFFICE}.presentationml.presentation`,
    xlsx: `${OFFICE}.spreadsheetml.sheet`,
    zip: 'application/zip',
  }),
);

/** Any file of an unknown format, HTML included, is handed out as plain text. */
export function mediaTypeOf(path: string): string {
  const extension = extensionOf(path);
  return TYPES.get(extension) ?? (extension === 'svg' ? SVG : TEXT);
}

export function isTextual(path: string): boolean {
  return [SVG, TEXT].includes(mediaTypeOf(path));
}

/** An attachment's bytes, with secrets masked if it is text. */
export function attachmentBytes(root: string, path: string): Buffer {
  refuseLinks(root, path);
  const bytes = readBytes(join(root, path)) ?? Buffer.alloc(0);
  if (!isTextual(path)) return bytes;
  const text = looseText(bytes);
  const masked = maskSecrets(text);
  return masked === text ? bytes : Buffer.from(masked);
}
