import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { despiteDamage } from '../../catalog/cache.ts';
import { WikiError } from '../../errors.ts';
import { type Checked, parseRuleNames, runRules, type Selection } from '../../lint/check.ts';
import type { Finding, Scene } from '../../lint/rule.ts';
import { RULE_NAMES, RULES } from '../../lint/rules.ts';
import { surveyVault } from '../../lint/survey.ts';
import { isDate, localDate } from '../../vault/dates.ts';
import { isIn } from '../../vault/layout.ts';
import { linkKey } from '../../vault/names.ts';
import { pathInVault } from '../../vault/vault.ts';
import { pendingSources } from '../pending.ts';
import type { Session } from '../session.ts';

export interface FindingsRequest {
  /** Files and folders to report on, from the working folder or the vault's root. All of the vault by default. */
  paths?: string[];
  /** Rule names; each may be a list with commas. */
  rules?: string[];
  /** The day that expiry and age are judged on. */
  today?: string;
}

export interface Inspection extends Checked {
  scene: Scene;
  selection: Selection;
}

type Whereabouts = Pick<Session, 'vault' | 'cwd'>;

/** What the rules find. It calls no model, and writes nothing but the cache. */
export async function lintFindings(session: Whereabouts, request: FindingsRequest = {}): Promise<Finding[]> {
  return (await inspect(session, request)).findings;
}

export async function inspect(session: Whereabouts, request: FindingsRequest): Promise<Inspection> {
  const { today = localDate(), rules = [], paths = [] } = request;
  if (!isDate(today))
    throw new WikiError('bad-usage', `"${today}" is not a date.`, 'Write it as YYYY-MM-DD, such as 2031-04-09.');
  const scopes = paths.map((path) => linkKey(scopeOf(session, path)));
  const whole = scopes.length === 0 || scopes.includes('');
  const selection: Selection = {
    rules: rules.length > 0 ? parseRuleNames(rules, RULE_NAMES) : undefined,
    covers: (path) => whole || scopes.some((scope) => linkKey(path) === scope || isIn(linkKey(path), scope)),
  };
  return despiteDamage(async () => {
    const survey = await surveyVault(session.vault, today);
    const pending = pendingSources(survey.catalog, { statuses: survey.sources });
    const scene = { ...survey, pending, ruleNames: RULE_NAMES };
    return { scene, selection, ...(await runRules(scene, RULES, selection)) };
  });
}

function scopeOf({ vault, cwd }: Whereabouts, given: string): string {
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
