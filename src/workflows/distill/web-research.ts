import type { Catalog } from '../../catalog/catalog.ts';
import { openSource, type Source } from '../../catalog/source.ts';
import { WikiError } from '../../errors.ts';
import { inert, quotable } from '../../markdown/plain.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import { setProperties } from '../../markdown/set-properties.ts';
import type { Research } from '../../model/provider.ts';
import { localDate } from '../../vault/dates.ts';
import { dropLocal, loadLocal, saveLocal } from '../../vault/local.ts';
import { digest, type Vault } from '../../vault/vault.ts';
import type { Idea } from '../inbox.ts';
import { placeSource } from '../ingest/inputs.ts';
import type { Asking } from '../jobs/ask-changeset.ts';
import { step } from '../session.ts';
import { nameFrom } from '../user-text.ts';

const keptName = (idea: Idea): string => `progress/${digest(idea.markdown, 32)}-research.json`;

/** Searches the web for an idea, and returns the findings as a new source. They are kept until the run commits them. */
export async function researchIdea(
  { session, caller, provider }: Asking,
  catalog: Catalog,
  idea: Idea,
): Promise<Source> {
  let found = loadLocal<Research>(session.vault, keptName(idea));
  if (!found) {
    step(session, 'Searching the web');
    found = await caller.research(
      provider,
      `Research this idea, for someone about to act on it. Report the facts, figures, options and pitfalls that matter.\n\n${idea.markdown}`,
    );
    if (!found.text.trim() && found.sources.length === 0)
      throw new WikiError('empty-source', 'The web search found nothing.', 'Reword the idea, or leave out --web.');
    saveLocal(session.vault, keptName(idea), found);
  }
  const title = `Web research - ${nameFrom(idea.text)}`;
  const pages = found.sources.map(({ url, title: name, passages }) =>
    [
      `### ${inert(name || url)}`,
      url.replace(/\s/g, encodeURIComponent),
      ...passages.map((passage) => `> ${quotable(passage)}`),
    ].join('\n\n'),
  );
  const account = found.text
    .trim()
    .split(/\n\s*\n/)
    .map(quotable)
    .join('\n\n');
  const body = [
    `# ${title}`,
    `## Findings\n\nWritten by ${provider.model} from a web search. The passages under Sources are the pages' own words.`,
    account,
    '## Sources',
    ...pages,
  ].join('\n\n');
  const text = setProperties(`${maskSecrets(body)}\n`, {
    title,
    author: `${provider.model}, searching the web`,
    date: localDate(),
  });
  return openSource(session.vault, placeSource(catalog, `${title}.md`, Buffer.from(text)));
}

export function dropKeptResearch(vault: Vault, idea: Idea): void {
  dropLocal(vault, keptName(idea));
}
