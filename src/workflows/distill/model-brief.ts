import { nearestPassages } from '../../catalog/search/passages.ts';
import { search } from '../../catalog/search/search.ts';
import type { Draft } from '../../change/draft.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import { clip } from '../../markdown/summary.ts';
import { charactersFor } from '../../model/budget.ts';
import type { Idea } from '../inbox.ts';
import { type Asking, askAndFinish } from '../jobs/ask-changeset.ts';
import type { JobReport } from '../jobs/finish.ts';
import type { Job } from '../jobs/job.ts';
import { feedbackFor } from '../jobs/proposals.ts';
import { changePrompt } from '../prompt/change-prompt.ts';
import { fenced } from '../prompt/fence.ts';
import { CHANGESET_RULES, instructionsFor, vaultRules } from '../prompt/instructions.ts';
import { step } from '../session.ts';
import { type Route, rerouted } from './route.ts';
import { researchIdea } from './web-research.ts';

const DISTILL = `# Your task: distill an idea

The owner jotted this idea in the inbox. Turn it into something that can be acted on.

1. Route it. If it belongs to an existing project or area, work there. If it is work with an end, create a project: a "page" edit with type "project" and a short name. If it is only something to know, put it on a page in Resources. Make that page's edits your first.
2. Write a section "Brief": what the vault already knows that bears on the idea, cited, and what that means for it. You may quote wiki pages as well as raw sources, with the page's path as "source"; prefer the quotation in a page's footnote, with its raw source. Link the pages that you draw on. If the vault knows nothing, say so in an Inference callout, and invent nothing.
3. For a new project, write a one-sentence "Goal". Put what must be found out under "Open questions".
4. Add two to five "task" edits: concrete next steps, each starting with a verb, the first small enough to do today. Give a due date only if the idea does.

Code copies the idea's own words onto the page and takes it out of the inbox. The idea itself cannot be quoted.`;

/** Has the model research an idea and write its brief, and finishes the job. */
export async function briefByModel(
  asking: Asking,
  draft: Draft,
  idea: Idea,
  job: Job,
  { route, web }: { route?: Route; web?: boolean },
): Promise<JobReport> {
  const { session, caller, provider } = asking;
  const instructions = instructionsFor(session.vault, provider, DISTILL, CHANGESET_RULES, vaultRules(session.vault));
  const source = web ? await researchIdea(asking, draft.catalog, idea) : undefined;
  const findings = source && maskSecrets(source.text);
  step(session, `Distilling ${clip(idea.text, 60)}`);
  const hits = await search(draft.catalog, idea.markdown, { limit: 12 });
  const task = [
    findings &&
      fenced(
        'source',
        { path: source.path, date: source.date },
        nearestPassages(findings, idea.text, charactersFor(findings, instructions.budget.source)),
      ),
    findings &&
      'Those are findings from the web, saved as a source. Cite them like any other, and prefer the passages under Sources. Give "@source" a description and a short lead.',
    fenced('idea', {}, clip(idea.markdown, 8000)),
    route &&
      ('page' in route
        ? `The owner has chosen the route: write the brief on ${route.page}.`
        : `The owner has chosen the route: a new ${route.type} in the folder ${route.folder}.`),
    feedbackFor(session.vault, job),
  ];
  const first = [...(route && 'page' in route ? [route.page] : []), ...hits.map(({ path }) => path)];
  const prompt = await changePrompt(draft, {
    instructions,
    about: idea.markdown,
    first,
    task: task.filter(Boolean).join('\n\n'),
    tracer: caller.tracer,
  });
  return askAndFinish(asking, prompt, ({ changeset, base }) => ({
    ...job,
    source,
    steps: [{ base, changeset: route ? rerouted(draft, changeset, route) : changeset }],
  }));
}
