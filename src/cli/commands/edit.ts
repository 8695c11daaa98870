import type { JobReport } from '../../run/finish.ts';
import { editSchema } from '../../workflows/edit/amend-schema.ts';
import { edit } from '../../workflows/edit/correct.ts';
import { askApproval, editText } from '../approval.ts';
import { argumentText, askOnce } from '../input.ts';
import { type CommandSpec, type Handler, MODEL_WRITES } from '../spec.ts';

export const spec: CommandSpec = {
  usage: 'edit <correction...>',
  details:
    'Your words are saved in raw/conversations/ as the source. With no terminal and no --yes, the change is kept as a proposal.',
  examples: [
    'wiki edit "the rollback command is now deploy --undo"',
    'wiki edit --schema "write every page in British English"',
  ],
  options: [
    { flags: '--schema', help: 'change AGENTS.md instead of the pages' },
    { flags: '-y, --yes', help: 'approve the diff without being asked' },
    ...MODEL_WRITES,
  ],
  commitsSpool: true,
  takesFreeText: true,
};

export const run: Handler<{ schema?: boolean; yes?: boolean; review?: boolean }> = async (call) => {
  const { options, terminal } = call;
  const words = await argumentText(call, call.args);
  const session = await call.session();
  let seen = false;
  const confirm = async (report: JobReport): Promise<boolean | undefined> => {
    seen = terminal.interactive;
    return seen ? askApproval(terminal, session.vault, (question) => askOnce(call, question), report) : undefined;
  };
  const report = await (options.schema ? editSchema : edit)(session, {
    text: words,
    confirm: options.yes ? undefined : confirm,
  });
  const text = editText(terminal, session.vault, report, seen);
  if (!report.proposal || options.review)
    return { json: report, text, routine: report.status === 'applied' && !options.dryRun };

  // A script that left out --yes must not take this for done.
  const error = {
    code: 'approval-needed',
    message: 'Nobody approved the change, so no page was changed.',
    hint: `Apply it with \`wiki review accept ${report.proposal}\`. Next time, --yes skips the question.`,
  };
  terminal.complain(error);
  return { json: { ...report, error }, text, exitCode: 2 };
};
