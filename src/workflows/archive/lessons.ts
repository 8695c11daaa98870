import { openCatalog } from '../../catalog/catalog.ts';
import { findTarget } from '../../catalog/targets.ts';
import { type Archived, archiveInDraft } from '../../change/archive.ts';
import { Draft } from '../../change/draft.ts';
import { checkWritable } from '../../change/transaction.ts';
import { engineName } from '../../model/choice.ts';
import { writeWithModel } from '../../run/ask-changeset.ts';
import type { JobReport } from '../../run/finish.ts';
import type { Job } from '../../run/job.ts';
import { requireProvider, traced } from '../../run/models.ts';
import { changeInstructions, withRoomForPages } from '../../run/prompt/instructions.ts';
import { reportStep, type Session } from '../../run/session.ts';
import { pageName } from '../../vault/names.ts';

const LESSONS = `# Your task: keep the lessons of something that is about to be archived

Once it is archived, its pages rank low and are seldom read. Carry what will be useful again into Resources: methods that worked, mistakes and their causes, figures, suppliers, decisions that still bind. Leave behind what mattered only to this piece of work, such as its schedule and its finished tasks.

- Prefer adding to an existing page. Write each lesson so that it stands without the project, and link back to the project once.
- Cite the numbered sentences of the project's pages. Where one rests on a raw source, code cites that source.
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
    after: [{ op: 'archive', target }],
  };

  return traced(session, 'archive', target, async (client) => {
    const pages = draft.catalog.files
      .filter(({ path, kind, hidden }) => kind === 'page' && !hidden && `${path}/`.startsWith(`${target}/`))
      .map(({ path }) => path);
    const instructions = withRoomForPages(changeInstructions(session.vault, provider, LESSONS));
    const some = pages.slice(0, 50);
    const task = [`Keep the lessons of ${target}, whose pages are: ${some.join('; ')}.`];
    const about = some.map((path) => draft.peek(path) ?? '').join('\n');
    reportStep(session, `Looking for the lessons of ${job.subject}`);
    const report = await writeWithModel({ session, client, provider }, draft, job, {
      instructions,
      about,
      first: pages,
      task,
    });
    return { ...archived, ...report, usage: client.usage };
  });
}
