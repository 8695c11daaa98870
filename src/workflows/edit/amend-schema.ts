import { checkWritable } from '../../change/transaction.ts';
import { type Changeset, changesetFormat } from '../../gate/changeset.ts';
import { contentFault, tidyContent } from '../../gate/content.ts';
import { scan } from '../../markdown/scan/scan.ts';
import { addSection, appendToSection, replaceSection, sectionsNamed, sectionsOf } from '../../markdown/sections.ts';
import { ask, type Judgement } from '../../model/ask.ts';
import { engineName } from '../../model/choice.ts';
import { packageText } from '../../package.ts';
import { finishJob } from '../../run/finish.ts';
import { fingerprint, type Job } from '../../run/job.ts';
import { requireProvider, traced } from '../../run/models.ts';
import { instructionsFor } from '../../run/prompt/instructions.ts';
import { feedbackFor } from '../../run/proposals.ts';
import { reportStep, type Session } from '../../run/session.ts';
import { ownWords } from '../../run/user-text.ts';
import { oneLine } from '../../text/plain.ts';
import { findSecrets } from '../../text/secrets.ts';
import { readEditable } from '../../vault/files.ts';
import { approvalOf, type EditReport, type EditRequest } from './correct.ts';

const AMEND = `# Your task: change the instructions above

The text above is this vault's AGENTS.md. The owner wants it changed. Make the smallest change that does what they ask, in its voice, and in the section where a reader would look for it. The owner will read your diff.

Reply with one JSON object: {"summary": one line, "read": [], "search": [], "quotes": [], "edits": [...]}. Each edit is one of:

- {"op": "write", "page": "AGENTS.md", "section", "after", "text"}: replaces the text under one "##" heading, or adds that section after the one named in "after". Repeat what is to stay. The section "" is the text before the first heading.
- {"op": "append", "page": "AGENTS.md", "section", "text"}: adds to the end of a section, continuing its list or table.`;

/** Has the model propose a change to `AGENTS.md`. */
export async function editSchema(session: Session, request: EditRequest): Promise<EditReport> {
  const words = ownWords(session, request.text, 'request');
  const provider = requireProvider(session, 'write', 'edit --schema');
  if (!session.dryRun) await checkWritable(session.vault);
  const path = session.vault.layout.schema;
  const before = readEditable(session.vault.root, path);
  const job: Job = { op: 'edit', subject: `${path}: ${oneLine(words)}`, engine: engineName(provider), steps: [] };

  return traced(session, 'edit', job.subject, async (client) => {
    reportStep(session, `Working out the change to ${path}`);
    const text = await ask(client, provider, {
      system: instructionsFor(session.vault, provider, AMEND).system,
      parts: [{ text: [`The owner asks: ${words}`, feedbackFor(session.vault, job)].filter(Boolean).join('\n\n') }],
      format: changesetFormat,
      judge: (changeset) => amended(before?.trim() ? before : packageText('schema/AGENTS.md'), changeset),
    });
    const approval = approvalOf(request);
    const amending: Job = { ...job, before: [{ op: 'file', path, text, was: fingerprint(before) }] };
    return approval.report(await finishJob(session, client, amending, approval), null, client.usage);
  });
}

function amended(before: string, { edits }: Changeset): Judgement<string> {
  const faults = edits.length === 0 ? ['There are no edits.'] : [];
  let text = before;
  for (const edit of edits) {
    if (edit.op !== 'write' && edit.op !== 'append') {
      faults.push(`"${edit.op}" is no use here. Use "write" or "append".`);
      continue;
    }
    const sections = sectionsOf(scan(text));
    const [section, twin] = sectionsNamed(sections, edit.section);
    const content = tidyContent(edit.text, edit.section, text);
    const fault = twin
      ? 'is for a heading that occurs twice.'
      : findSecrets(content).length > 0
        ? 'holds a secret.'
        : contentFault(content, text);
    if (fault) faults.push(`The text for "${edit.section}" ${fault}`);
    else if (!section)
      text = addSection(
        text,
        oneLine(edit.section),
        content,
        edit.op === 'write' && edit.after ? sectionsNamed(sections, edit.after)[0] : undefined,
      );
    else text = (edit.op === 'write' ? replaceSection : appendToSection)(text, section, content);
  }
  return faults.length > 0 ? { faults } : { result: text };
}
