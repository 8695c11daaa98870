import type { Catalog } from '../../catalog/catalog.ts';
import { openSource, type Source } from '../../catalog/source.ts';
import { WikiError } from '../../errors.ts';
import { setProperties } from '../../markdown/frontmatter/write.ts';
import type { Research } from '../../model/provider.ts';
import type { ModelRun } from '../../run/ask-changeset.ts';
import { reportStep } from '../../run/session.ts';
import { nameFrom } from '../../run/user-text.ts';
import { inert, quotable } from '../../text/plain.ts';
import { localDate } from '../../vault/dates.ts';
import type { Idea } from '../../vault/inbox.ts';
import { dropLocal, loadLocal, saveLocal } from '../../vault/local.ts';
import { digest, type Vault } from '../../vault/vault.ts';
import { placeSource } from '../ingest/inputs.ts';

const keptName = (idea: Idea): string => `progress/${digest(idea.markdown, 32)}-research.json`;

/** Searches the web for an idea, and returns the findings as a new source. They are kept until the run commits them. */
export async function researchIdea(
  { session, client, provider }: ModelRun,
  catalog: Catalog,
  idea: Idea,
): Promise<Source> {
  let found = loadLocal<Research>(session.vault, keptName(idea));
  if (!found) {
    reportStep(session, 'Searching the web');
    found = await client.research(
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
  const text = setProperties(`${body}\n`, {
    title,
    author: `${provider.model}, searching the web`,
    date: localDate(),
  });
  return openSource(session.vault, placeSource(catalog, `${title}.md`, Buffer.from(text)));
}

export function dropKeptResearch(vault: Vault, idea: Idea): void {
  dropLocal(vault, keptName(idea));
}
