import { namesOf } from '../../catalog/note.ts';
import type { Draft } from '../../change/draft.ts';
import type { Part } from '../../model/provider.ts';
import type { Tracer } from '../../model/trace.ts';
import { relatedPages } from '../../search/related.ts';
import { PromptContext } from './context.ts';
import { indexExcerpt } from './index-excerpt.ts';
import type { Instructions } from './instructions.ts';

const MOST_RELATED = 80;
/** A vault with no more pages than this may fit whole, so even its unrelated pages are offered. */
const SMALL_VAULT = 150;

/** A request for a changeset, and the context that knows what it shows. */
export interface ChangePrompt {
  system: Part[];
  parts: Part[];
  context: PromptContext;
}

export interface ChangeTask {
  instructions: Instructions;
  /** The text to find related pages for. */
  about: string;
  /** Files that come before those. */
  first?: string[];
  /** The source, idea or correction, and what to do with it, in paragraphs. Those that are no text are left out. */
  task: (string | false | undefined)[];
  tracer?: Tracer;
}

/** The index, then the related pages, then the task: what changes least comes first, for the prompt cache. */
export async function changePrompt(
  draft: Draft,
  { instructions, about, first = [], task, tracer }: ChangeTask,
): Promise<ChangePrompt> {
  const { system, budget } = instructions;
  const { catalog } = draft;
  const related = await relatedPages(catalog, about, MOST_RELATED);
  tracer?.note({ event: 'retrieved', query: 'pages related to the task', results: related.map((path) => ({ path })) });

  // Pages that earlier parts of this run wrote are not in the search cache yet.
  const lower = about.toLowerCase();
  const own = draft.editedPages().reverse();
  const named = own.filter((page) => namesOf(page).some(({ name }) => lower.includes(name.toLowerCase())));
  const pages = catalog.files.filter(({ kind, hidden }) => kind === 'page' && !hidden);
  const rest = pages.length <= SMALL_VAULT ? pages : [];
  const ordered = [
    ...[...named, ...own.slice(0, 8)].map(({ path }) => path),
    ...related,
    ...[...own, ...rest].map(({ path }) => path),
  ];
  // Other sources' pages only summarise, so they wait behind the pages that a source would change.
  const isRecord = (path: string): boolean => path.startsWith(`${draft.vault.layout.sourcePages}/`);
  const nearest = [...new Set([...first, ...ordered.filter((path) => !isRecord(path)), ...ordered])].filter((path) =>
    draft.exists(path),
  );

  const context = new PromptContext(draft, { budget, topic: about.slice(0, 2000), tracer });
  const shown = await context.show(nearest);
  const parts = [
    { text: indexExcerpt(draft, nearest, budget.index), cache: true },
    { text: shown || 'The vault has no related pages yet.' },
    { text: [...task, `Today is ${draft.today}.`].filter(Boolean).join('\n\n'), cache: true },
  ];
  return { system, parts, context };
}
