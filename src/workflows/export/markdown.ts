import { inert } from '../../markdown/plain.ts';
import { isNote } from '../../vault/layout.ts';
import { withoutMd } from '../../vault/names.ts';
import { metadataOf } from './metadata.ts';
import { plainMarkdown } from './plain-markdown.ts';
import { attachmentCopies, type Publication, pathClaimer, relativeUrl } from './publication.ts';
import type { ExportFile } from './write.ts';

/** Where each note is in a markdown export: at its own path, with `.md` added to a source of another format. */
export function markdownPaths({ notes }: Publication, claim = pathClaimer()): Map<string, string> {
  const notesFirst = [...notes.keys()].sort((a, b) => Number(isNote(b)) - Number(isNote(a)));
  return new Map(notesFirst.map((path) => [path, claim(withoutMd(path), '.md')]));
}

/** Each note as plain markdown with its metadata beside it, and the attachments that they use. */
export function markdownFiles(publication: Publication): ExportFile[] {
  const claim = pathClaimer();
  const paths = markdownPaths(publication, claim);
  const copies = attachmentCopies(publication, claim);
  const files = [...publication.notes.values()].flatMap((note) => {
    const path = paths.get(note.path) ?? note.path;
    const urlOf = (file: string, embedded: boolean): string | undefined => {
      const target = (embedded ? undefined : paths.get(file)) ?? copies.take(file, embedded);
      return target && relativeUrl(path, target);
    };
    const text = `# ${inert(note.title)}\n\n${plainMarkdown(publication, note, { urlOf })}`;
    return [
      { path, content: () => `${text.trimEnd()}\n` },
      { path: `${path}.metadata.json`, content: () => metadataOf(note) },
    ];
  });
  return [...files, ...copies.files()];
}
