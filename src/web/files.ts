import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Catalog } from '../catalog/catalog.ts';
import { linksNaming } from '../catalog/notes.ts';
import { WikiError } from '../errors.ts';
import type { Exchange } from '../http/server.ts';
import { playerOf } from '../markdown/render-links.ts';
import { refuseLinks } from '../vault/files.ts';
import { isNote } from '../vault/layout.ts';
import { attachmentBytes, isTextual, mediaTypeOf } from '../workflows/export/attachments.ts';
import { isReadable, shownFile } from '../workflows/export/shelf.ts';

/** Opened by itself, a file is in no origin and runs no script. An SVG keeps its own styles. */
const SANDBOX = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; media-src 'self'";

/** Sends an image, a sound, a film or a source, or another attachment if a note that may be read links to it. */
export async function sendFile(catalog: Catalog, path: string, { request, response }: Exchange): Promise<void> {
  const file = isNote(path) ? undefined : shownFile(catalog, path);
  const isLinked = (): boolean =>
    linksNaming(catalog, [path]).some(({ from, to }) => to === path && isReadable(catalog, from));
  if (!file || !(playerOf(path) || isReadable(catalog, path) || isLinked()))
    throw new WikiError('file-not-found', 'There is no such file among the notes.', 'Check the address.');
  const { root } = catalog.vault;
  refuseLinks(root, path);
  response.setHeader('Content-Type', mediaTypeOf(path)).setHeader('Content-Security-Policy', SANDBOX);
  if (!playerOf(path)) response.setHeader('Content-Disposition', 'attachment');
  if (isTextual(path) || file.size === 0) return void response.end(attachmentBytes(root, path));

  // A player asks for a range in order to seek.
  const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '') ?? [];
  const [start, end] = [Number(first), Math.min(Number(last || Infinity), file.size - 1)];
  const range = start <= end ? { start, end } : undefined;
  if (range) response.setHeader('Content-Range', `bytes ${start}-${end}/${file.size}`);
  response.writeHead(range ? 206 : 200, { 'Accept-Ranges': 'bytes' });
  await pipeline(createReadStream(join(root, path), range), response);
}
