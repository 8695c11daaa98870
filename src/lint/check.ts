import { WikiError } from '../errors.ts';
import { textsOf } from '../markdown/frontmatter/values.ts';
import { didYouMean } from '../text/similarity.ts';
import { isChecked, type LintContext } from './context.ts';
import { IGNORE_PROPERTY } from './pages.ts';
import type { Finding, Problem, Repair, Rule } from './rule.ts';
import type { Survey } from './survey.ts';

export interface Selection {
  /** Only these rules, even if the config turns them off. */
  rules?: string[];
  /** Whether findings in this file are wanted. */
  covers(path: string): boolean;
}

export interface Checked {
  findings: Finding[];
  repairs: Repair[];
}

type Named = Pick<Rule, 'name' | 'severity'>;

/** Rule names from the command line, where each may be a list with commas. */
export function parseRuleNames(given: string[], known: string[]): string[] {
  const names = given.flatMap((list) => list.split(',')).map((name) => name.trim());
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return names;
  throw new WikiError(
    'bad-usage',
    `There is no rule "${unknown}".${didYouMean(unknown, known)}`,
    `The rules are ${known.join(', ')}.`,
  );
}

export function isOn({ vault }: Pick<LintContext, 'vault'>, name: string, { rules }: Selection): boolean {
  return rules ? rules.includes(name) : vault.config.lint?.rules?.[name] !== 'off';
}

/** Whether the user wants to hear from this rule about this file. */
export function isWanted(
  { outlines, inView }: Pick<LintContext, 'outlines' | 'inView'>,
  name: string,
  path: string,
  selection: Selection,
): boolean {
  const ignored = outlines.has(path)
    ? outlines.keptOf<string[]>(IGNORE_PROPERTY, path)
    : textsOf(inView.get(path)?.properties[IGNORE_PROPERTY]);
  return selection.covers(path) && !ignored?.includes(name) && !ignored?.includes('all');
}

export async function runRules({ context, remember }: Survey, rules: Rule[], selection: Selection): Promise<Checked> {
  const checked: Checked = { findings: [], repairs: [] };
  const flagged = new Set<string>();
  for (const rule of rules) {
    const isAsked = isOn(context, rule.name, selection);
    for (const problem of await rule.check(context)) {
      if (!problem.fromOutline) flagged.add(problem.path);
      if (!isAsked || problem.unshown || !isWanted(context, rule.name, problem.path, selection)) continue;
      const repair = problem.repair && canRepair(context, problem.repair) ? problem.repair : undefined;
      if (repair) checked.repairs.push(repair);
      checked.findings.push(findingOf(context, rule, problem, repair !== undefined));
    }
  }
  remember(flagged);
  checked.findings.sort(byPlace);
  return checked;
}

export function findingOf(
  { vault }: Pick<LintContext, 'vault'>,
  rule: Named,
  problem: Problem,
  fixable: boolean,
): Finding {
  const { path, line, message, mild, expires, days_overdue, id } = problem;
  const set = vault.config.lint?.rules?.[rule.name];
  const severity = mild ? 'warning' : set && set !== 'off' ? set : rule.severity;
  const finding: Finding = { rule: rule.name, severity, path, line, message, fixable };
  if (expires) Object.assign(finding, { expires, days_overdue });
  if (id) finding.id = id;
  return finding;
}

export function byPlace(a: Finding, b: Finding): number {
  return a.path === b.path ? a.line - b.line : a.path < b.path ? -1 : 1;
}

/** Only notes are repaired, and never one that an edit could damage. */
function canRepair({ notes, catalog }: LintContext, repair: Repair): boolean {
  if (repair.kind === 'index') return true;
  const note = notes.get(repair.path);
  if (!note?.anchors || !isChecked(catalog, note) || note.notUtf8 || note.kind === 'source' || note.kind === 'template')
    return false;
  return repair.kind === 'link' || !note.yamlError;
}
