import { openCatalog } from '../../catalog/catalog.ts';
import { Draft } from '../../change/draft.ts';
import { checkWritable } from '../../change/transaction.ts';
import { engineName } from '../../model/choice.ts';
import { pageName } from '../../vault/names.ts';
import { askAndFinish } from '../jobs/ask-changeset.ts';
import type { JobReport } from '../jobs/finish.ts';
import type { Job } from '../jobs/job.ts';
import { feedbackFor } from '../jobs/proposals.ts';
import { requireProvider, traced } from '../models.ts';
import { changePrompt } from '../prompt/change-prompt.ts';
import { CHANGESET_RULES, instructionsFor, vaultRules } from '../prompt/instructions.ts';
import { type Session, step } from '../session.ts';
import { type Archived, archiveInDraft } from './archive.ts';
import { findTarget } from './target.ts';

const LESSONS = `# Your task: keep the lessons of something that is about to be archived

Once it is archived, its pages rank low and are seldom read. Carry what will be useful again into Resources: methods that worked, mistakes and their causes, figures, suppliers, decisions that still bind. Leave behind what mattered only to this piece of work, such as its schedule and its finished tasks.

- Prefer adding to an existing page. Write each lesson so that it stands without the project, and link back to the project once.
- Cite a raw source where the project's page does, by copying that footnote's quotation. Otherwise quote the project's page itself, with its path as "source".
- Do not edit the pages that are being archived: code moves them, and mends every link.
- If nothing is worth carrying over, send no edits.`;

/** Has the model carry what is reusable into Resources, and then archives, in one commit. */
export async function archiveWithLessons(session: Session, name: string): Promise<JobReport & Archived> {
  const provider = requireProvider(session, 'write', '--lessons');
  if (!session.dryRun) await checkWritable(session.vault);
  const draft = new Draft(await openCatalog(session.vault));
  const target = findTarget(draft, name);
  // Anything that would stop the move shows now, before a model is paid.
  const { notes: _, ...archived } = archiveInDraft(draft.fork(), target);
  const job: Job = {
    op: 'archive',
    subject: pageName(target),
    engine: engineName(provider),
    quotePages: true,
    steps: [],
    after: [{ chore: 'archive', target }],
  };

  return traced(session, 'archive', target, async (caller) => {
    const pages = draft.catalog.files
      .filter(({ path, kind, hidden }) => kind === 'page' && !hidden && `${path}/`.startsWith(`${target}/`))
      .map(({ path }) => path);
    const instructions = instructionsFor(session.vault, provider, LESSONS, CHANGESET_RULES, vaultRules(session.vault));
    // There is no source, so its share of the prompt goes to the project's own pages.
    const budget = { ...instructions.budget, pages: instructions.budget.pages + instructions.budget.source };
    const task = [
      `Keep the lessons of ${target}, whose pages are: ${pages.slice(0, 50).join('; ')}.`,
      feedbackFor(session.vault, job),
    ]
      .filter(Boolean)
      .join('\n\n');
    const about = pages
      .slice(0, 50)
      .map((path) => draft.peek(path) ?? '')
      .join('\n');
    step(session, `Looking for the lessons of ${job.subject}`);
    const prompt = await changePrompt(draft, {
      instructions: { ...instructions, budget },
      about,
      first: pages,
      task,
      tracer: caller.tracer,
    });
    const report = await askAndFinish({ session, caller, provider }, prompt, (last) => ({ ...job, steps: [last] }));
    return { ...archived, ...report, usage: caller.usage };
  });
}
