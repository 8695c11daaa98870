import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { despiteDamage } from '../../catalog/cache.ts';
import { type Catalog, listVault } from '../../catalog/catalog.ts';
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
  /** How many pages were checked. */
  checked: number;
  scene: Scene;
  selection: Selection;
}

interface Asked {
  today: string;
  rules?: string[];
  /** Paths from the vault's root, as link keys. */
  scopes: string[];
}

type Whereabouts = Pick<Session, 'vault' | 'cwd'>;

/** What the rules find. It calls no model, and writes nothing but the cache. */
export async function lintFindings(session: Whereabouts, request: FindingsRequest = {}): Promise<Finding[]> {
  return (await inspect(session, request)).findings;
}

/** The findings with their repairs, and the facts that they rest on. */
export function inspect(session: Whereabouts, request: FindingsRequest): Promise<Inspection> {
  const asked = understood(session, request);
  return despiteDamage(() => inspectCatalog(listVault(session.vault), asked));
}

async function inspectCatalog(catalog: Catalog, { today, rules, scopes }: Asked): Promise<Inspection> {
  const whole = scopes.length === 0 || scopes.includes('');
  const covers = (path: string): boolean =>
    whole || scopes.some((scope) => linkKey(path) === scope || isIn(linkKey(path), scope));
  const survey = await surveyVault(catalog, today);
  const scene = { ...survey, pending: pendingSources(catalog, { statuses: survey.sources }), ruleNames: RULE_NAMES };
  const selection = { rules, covers };
  const checked = scene.pages.filter(({ path }) => covers(path)).length;
  return { scene, selection, checked, ...(await runRules(scene, RULES, selection)) };
}

function understood(session: Whereabouts, { today = localDate(), rules = [], paths = [] }: FindingsRequest): Asked {
  if (!isDate(today))
    throw new WikiError('bad-usage', `"${today}" is not a date.`, 'Write it as YYYY-MM-DD, such as 2031-04-09.');
  return {
    today,
    rules: rules.length > 0 ? parseRuleNames(rules, RULE_NAMES) : undefined,
    scopes: paths.map((path) => linkKey(scopeOf(session, path))),
  };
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
