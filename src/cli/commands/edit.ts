import { editSchema } from '../../workflows/edit/amend-schema.ts';
import { edit } from '../../workflows/edit/correct.ts';
import type { JobReport } from '../../workflows/jobs/finish.ts';
import { askApproval, editText } from '../approval.ts';
import { askOnce, textOf } from '../input.ts';
import type { Handler } from '../spec.ts';

export const run: Handler<{ schema?: boolean; yes?: boolean; review?: boolean }> = async (call) => {
  const { options, terminal } = call;
  let seen = false;
  const confirm = async (report: JobReport): Promise<boolean | undefined> => {
    seen = terminal.interactive;
    return seen ? askApproval(terminal, (question) => askOnce(call, question), report) : undefined;
  };
  const request = { text: await textOf(call.args), confirm: options.yes ? undefined : confirm };
  const report = await (options.schema ? editSchema : edit)(await call.session(), request);
  const text = editText(terminal, report, seen);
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
