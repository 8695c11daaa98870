import type { Finding } from '../../lint/rule.ts';
import { RULE_NAMES } from '../../lint/rules.ts';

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

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function totalsLine({ errors, warnings }: Tally): string {
  return errors + warnings === 0 ? 'no findings' : `${counted(errors, 'error')}, ${counted(warnings, 'warning')}`;
}

export function rulesLine(findings: Finding[]): string {
  return Object.entries(tallyOf(findings).by_rule)
    .map(([rule, count]) => `${count} ${rule}`)
    .join(', ');
}
