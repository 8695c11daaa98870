import { groupBy } from '../collections.ts';
// The exports that are one text for a model to read.
import { clip, inert, oneLine } from '../text/plain.ts';
import { plural } from '../text/plural.ts';
import { folderOf } from '../vault/names.ts';
import { markdownPaths } from './markdown.ts';
import { plainMarkdown } from './plain-markdown.ts';
import { type Publication, type Published, urlPath } from './publication.ts';

const LONGEST_DESCRIPTION = 120;

function opening({ name, notes }: Publication): string {
  const topics = [
    ...groupBy(
      [...notes.values()].flatMap(({ tags }) => tags),
      (tag) => tag,
    ),
  ]
    .sort((a, b) => b[1].length - a[1].length)
    .slice(0, 8)
    .map(([tag]) => inert(tag));
  const about = topics.length > 0 ? ` Its main tags are ${topics.join(', ')}.` : '';
  return `# ${inert(name)}\n\n> A wiki of ${plural(notes.size, 'page')}.${about}`;
}

/** The address of a note in the markdown export, if that is served at `baseUrl`. */
function urlsIn(publication: Publication, baseUrl: string): (path: string) => string | undefined {
  const paths = markdownPaths(publication);
  return (path) => {
    const exported = paths.get(path);
    return exported && baseUrl.replace(/(?<=[^/])$/, '/') + urlPath(exported);
  };
}

/** One list of links for each folder. Sources and what is out of date are under "Optional", which a reader may skip. */
export function llmsText(publication: Publication, baseUrl = ''): string {
  const urlOf = urlsIn(publication, baseUrl);
  const sectionOf = ({ path, group, label }: Published): string => {
    const folder = inert(folderOf(path).replaceAll('/', ' / ')) || 'Pages';
    return group === 'source' || label ? 'Optional' : folder.replace(/^optional$/i, '$& pages');
  };
  const line = ({ path, title, description }: Published): string =>
    `- [${inert(title)}](${urlOf(path)})${description && `: ${inert(description)}`}`;
  const sections = [...groupBy([...publication.notes.values()], sectionOf)]
    .sort(([a], [b]) => Number(a === 'Optional') - Number(b === 'Optional'))
    .map(([name, notes]) => `## ${name}\n\n${notes.map(line).join('\n')}`);
  return `${[opening(publication), ...sections].join('\n\n')}\n`;
}

/** Every page in full. With no `baseUrl` there is nowhere to link to, so a link becomes its words. */
export function llmsFullText(publication: Publication, baseUrl?: string): string {
  const urlOf = baseUrl ? urlsIn(publication, baseUrl) : () => undefined;
  const pages = [...publication.notes.values()].map((note, index) => {
    const head = `# ${inert(note.title)}\n\nSource: ${urlOf(note.path) ?? oneLine(note.path)}`;
    const options = {
      urlOf: (path: string, embedded: boolean) => (embedded ? undefined : urlOf(path)),
      footnotePrefix: `${index + 1}-`,
    };
    return `${head}${note.label ? ` (${note.label})` : ''}\n\n${plainMarkdown(publication, note, options)}`.trimEnd();
  });
  return `${[opening(publication), ...pages].join('\n\n---\n\n')}\n`;
}

/** One line for each page, after two that tell an agent how to use them. */
export function indexText({ name, notes, catalog }: Publication): string {
  const line = (fields: string[]): string =>
    fields.map((field) => field.replace(/\p{Cc}/gu, ' ').replace(/[\\|]/g, '\\$&')).join('|');
  const pages = [...notes.values()].map(({ path, description, tags, label }) =>
    line([path, oneLine(`${label ? `(${label})` : ''} ${clip(description, LONGEST_DESCRIPTION)}`), tags.join(',')]),
  );
  const head = line([`[${name} wiki index]`, `root: ${catalog.vault.root}`, 'Read a page before you rely on it']);
  return `${[head, 'path|description|tags', ...pages].join('\n')}\n`;
}
