import { lint } from '../../workflows/lint/lint.ts';
import { githubText } from '../lint-github.ts';
import { lintText } from '../lint-text.ts';
import type { Handler } from '../spec.ts';

interface LintOptions {
  fix?: boolean;
  rule?: string[];
  format?: 'text' | 'github';
  today?: string;
}

export const run: Handler<LintOptions> = async (call) => {
  const { args, options, terminal } = call;
  const { fix, rule, today } = options;
  const session = await call.session();
  const report = await lint(session, { paths: args, rules: rule, fix, today });
  const text = (): string =>
    options.format === 'github' ? githubText(session, report) : lintText(terminal.colors, report, rule !== undefined);
  return {
    json: report,
    text: terminal.json ? '' : text(),
    routine: report.errors === 0 && !report.repairs?.diff,
    exitCode: report.errors > 0 ? 1 : 0,
  };
};
