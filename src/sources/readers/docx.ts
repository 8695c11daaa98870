import { textOfFile } from '../decode.ts';
import { wrongContent } from '../failures.ts';
import { toMarkdown } from '../markup/to-markdown.ts';
import { findAll, parseMarkup, textsAt } from '../markup/tree.ts';
import { packParts } from '../pack.ts';
import type { PartialReading } from '../reading.ts';
import type { Reader, UnreadFile } from './index.ts';
import { leadingHeading } from './note.ts';

const STYLES = [
  "p[style-name='Title'] => h1:fresh",
  "p[style-name='Quote'] => blockquote > p:fresh",
  'comment-reference => sup',
];

export async function read({ name, archive }: UnreadFile): Promise<PartialReading> {
  if (!archive) throw wrongContent(name);
  const { default: mammoth } = await import('mammoth');
  const parts = await archive.files(archive.paths.filter((path) => /\.(xml|rels)$/.test(path)));
  // Mammoth has no limits of its own, so it is handed only parts that have passed ours.
  let equations = 0;
  for (const part of parts.values()) equations += findAll(parseMarkup(name, textOfFile(part), 'xml'), 'omath').length;
  const { value } = await mammoth.convertToHtml(
    { buffer: Buffer.from(packParts([...parts])) },
    {
      styleMap: STYLES,
      includeEmbeddedStyleMap: false,
      convertImage: mammoth.images.imgElement(async () => ({ src: '' })),
    },
  );
  const text = toMarkdown(parseMarkup(name, value, 'html'));
  const core = parseMarkup(name, textOfFile(parts.get('docProps/core.xml')), 'xml');
  return {
    format: 'docx',
    passages: [{ text }],
    title: textsAt(core, 'title')[0] ?? leadingHeading(text),
    author: textsAt(core, 'creator')[0],
    date: textsAt(core, 'created')[0],
    warnings: equations ? ['Its equations were left out. Save it as PDF to keep them.'] : [],
  };
}

export const claim: Reader['claim'] = ({ archive }) =>
  archive?.paths.some((path) => /^word\/document\d*\.xml$/.test(path)) ? 'sure' : undefined;
