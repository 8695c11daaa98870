import { resolve } from 'node:path';
import { WikiError } from '../../errors.ts';
import { readSettings } from '../../vault/files.ts';
import { apply } from '../../workflows/apply.ts';
import { textOf } from '../input.ts';
import { runOutput } from '../run-text.ts';
import type { Handler } from '../spec.ts';

export const run: Handler<{ source?: string }> = async (call) => {
  const [file = ''] = call.args;
  const session = await call.session();
  const text = file === '-' ? await textOf([file]) : readSettings(resolve(session.cwd, file));
  if (text === undefined)
    throw new WikiError(
      'file-not-found',
      `${file} does not exist.`,
      'Name a file that holds a changeset, or - for standard input.',
    );
  const report = await apply(session, { text, source: call.options.source });
  const { source, status, pages, commit } = report;
  const output = runOutput(call, report.title, report, status === 'unchanged' ? ['The pages say this already.'] : []);
  // `results` has the shape that `ingest` gives, so that one script reads both.
  return { ...output, json: { ...report, results: [{ source, status, pages, commit, reason: null }] } };
};
