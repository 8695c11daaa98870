import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Catalog } from '../catalog/catalog.ts';
import { WikiError } from '../errors.ts';
import { plural } from '../text/plural.ts';
import { isDate, localDate } from '../vault/dates.ts';
import { isIn } from '../vault/layout.ts';
import { linkKey } from '../vault/names.ts';
import { pathInVault, type Vault } from '../vault/vault.ts';
import { beyondBaseline } from './baseline.ts';
import { type Checked, isOn, parseRuleNames, runRules, type Selection } from './check.ts';
import type { LintContext } from './context.ts';
import { MARK } from './outlines.ts';
import type { Finding } from './rule.ts';
import { RULE_NAMES, RULES } from './rules.ts';
import { type SurveyOptions, surveyVault } from './survey.ts';

export interface FindingsRequest {
  /** Files and folders to report on, from the working folder or the vault's root. All of the vault by default. */
  paths?: string[];
  /** Rule names; each may be a list with commas. */
  rules?: string[];
  /** The day that expiry and age are judged on. */
  today?: string;
  /** Those in the baseline too. */
  all?: boolean;
  /** Have every note in the context's lists, for a caller that goes on to read them. */
  isWhole?: boolean;
  mostAtOnce?: SurveyOptions['mostAtOnce'];
}

export interface Inspection extends Checked {
  /** How many pages were checked. */
  checked: number;
  /** How many findings the baseline hides. */
  hidden: number;
  context: LintContext;
  selection: Selection;
}

interface Asked {
  today: string;
  rules?: string[];
  /** Paths from the vault's root, as link keys. */
  scopes: string[];
}

/** Relative paths start at `cwd`. */
interface LintPlace {
  vault: Vault;
  cwd: string;
}

/** What the rules find. It calls no model, and writes nothing but the cache. */
export async function lintFindings(session: LintPlace, request: FindingsRequest = {}): Promise<Finding[]> {
  return (await inspect(session, request)).findings;
}

/** The findings with their repairs, and the facts that they rest on. */
export async function inspect(session: LintPlace, request: FindingsRequest, open?: Catalog): Promise<Inspection> {
  const { today, rules, scopes } = understood(session, request);
  const whole = scopes.length === 0 || scopes.includes('');
  const covers = (path: string): boolean =>
    whole || scopes.some((scope) => linkKey(path) === scope || isIn(linkKey(path), scope));
  const selection = { rules, covers };
  // What is kept for the next run is from all the rules that are on, so those run whichever are asked for.
  const usual = RULES.filter(({ name }) => isOn(session, name, { covers }));
  const asked = RULES.filter(({ name }) => isOn(session, name, selection));
  const isWhole = request.isWhole || asked.some((rule) => !usual.includes(rule));
  const running = isWhole ? asked : usual;
  const { mostAtOnce } = request;
  const survey = await surveyVault(open ?? session.vault, {
    today,
    ruleNames: RULE_NAMES,
    rules: running,
    isWhole,
    mostAtOnce,
  });
  const { context } = survey;
  const checked = context.outlines.marked(MARK.page).filter(covers).length;
  const { findings: all, repairs } = await runRules(survey, running, selection);
  const findings = request.all ? all : beyondBaseline(context.catalog, all);
  return { context, selection, checked, findings, repairs, hidden: all.length - findings.length };
}

function understood(session: LintPlace, { today = localDate(), rules = [], paths = [] }: FindingsRequest): Asked {
  if (!isDate(today))
    throw new WikiError('bad-usage', `"${today}" is not a date.`, 'Write it as YYYY-MM-DD, such as 2031-04-09.');
  return {
    today,
    rules: rules.length > 0 ? parseRuleNames(rules, RULE_NAMES) : undefined,
    scopes: paths.map((path) => linkKey(scopeOf(session, path))),
  };
}

function scopeOf({ vault, cwd }: LintPlace, given: string): string {
  const files = [given, `${given}.md`].flatMap((name) => [resolve(cwd, name), resolve(vault.root, name)]);
  const path = files
    .filter((file) => existsSync(file))
    .map((file) => pathInVault(vault, file))
    .find((found) => found !== undefined);
  if (path !== undefined) return path;
  throw new WikiError(
    'file-not-found',
    `${given} is not a file or folder in the vault.`,
    'Give a path from here or from the vault’s root, or none to check it all.',
  );
}

export interface Tally {
  errors: number;
  warnings: number;
  fixable: number;
  /** The rules that found something, the most pressing first. */
  by_rule: Record<string, number>;
}

export function tallyOf(findings: Finding[]): Tally {
  const counts = new Map(RULE_NAMES.map((name) => [name, 0]));
  for (const { rule } of findings) counts.set(rule, (counts.get(rule) ?? 0) + 1);
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  return {
    errors,
    warnings: findings.length - errors,
    fixable: findings.filter(({ fixable }) => fixable).length,
    by_rule: Object.fromEntries([...counts].filter(([, count]) => count > 0)),
  };
}

export function totalsLine({ errors, warnings }: Tally): string {
  return errors + warnings === 0 ? 'no findings' : `${plural(errors, 'error')}, ${plural(warnings, 'warning')}`;
}

export function rulesLine(findings: Finding[]): string {
  return Object.entries(tallyOf(findings).by_rule)
    .map(([rule, count]) => `${count} ${rule}`)
    .join(', ');
}
