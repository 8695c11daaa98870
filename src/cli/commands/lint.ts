import { DEEP_RULES } from '../../lint/rules.ts';
import { lint } from '../../workflows/lint/lint.ts';
import { shortCommit } from '../format.ts';
import { badUsage } from '../input.ts';
import { githubText } from '../lint-github.ts';
import { lintText } from '../lint-text.ts';
import type { Call, Handler, Output } from '../spec.ts';

interface LintOptions {
  fix?: boolean;
  deep?: boolean;
  maxPairs?: number;
  review?: boolean;
  dismiss?: string[];
  rule?: string[];
  format?: 'text' | 'github';
  today?: string;
}

export const run: Handler<LintOptions> = async (call) => {
  const { args, options, terminal } = call;
  const { fix, deep, maxPairs, rule, today, dismiss } = options;
  checkUsage(call);
  if (dismiss) return runDismiss(call, dismiss);
  const session = await call.session();
  const report = await lint(session, { paths: args, rules: rule, fix, deep, maxPairs, today });
  const text = (): string =>
    options.format === 'github' ? githubText(session, report) : lintText(terminal, report, rule !== undefined);
  return {
    json: report,
    text: terminal.json ? '' : text(),
    routine: report.errors === 0 && !report.repairs?.diff && !report.callouts?.diff,
    exitCode: report.errors > 0 ? 1 : 0,
  };
};

function checkUsage({ args, options: { fix, deep, review, dismiss, rule = [] } }: Call<LintOptions>): void {
  if (dismiss && (fix || deep || args.length > 0))
    throw badUsage('--dismiss takes ids, and is run on its own.', 'wiki lint --dismiss 3f9c2ab041,77d0e1c5b2');
  if (review && !(deep && fix))
    throw badUsage('--review is for the callouts that --deep --fix writes.', 'wiki lint --deep --fix --review');
  const named = rule.join().split(',');
  const needsModel = Object.values(DEEP_RULES).find(({ name }) => named.includes(name))?.name;
  if (needsModel && !deep)
    throw badUsage(`The rule ${needsModel} needs --deep.`, `wiki lint --deep --rule ${needsModel}`);
}

async function runDismiss({ session, terminal: { colors } }: Call, ids: string[]): Promise<Output> {
  const { dismiss } = await import('../../workflows/lint/dismiss.ts');
  const report = await dismiss(await session(), ids);
  const listed = report.dismissed.join(', ');
  const text = report.commit
    ? `${colors.green('✓')} Dismissed ${listed}${colors.dim(` · commit ${shortCommit(report.commit)}`)}`
    : listed
      ? `Would dismiss ${listed}. Nothing was written.`
      : 'Already dismissed.';
  return { json: report, text, routine: true };
}
