import type { Properties } from '../markdown/frontmatter.ts';
import { dayOf, daysBetween } from '../vault/dates.ts';
import { isClosed, isLive, lineOfProperty } from './note.ts';
import type { Problem, Scene } from './rule.ts';

export const EXPIRING_DAYS = 14;

export interface Expiry {
  expires: string;
  /** Negative before the date. */
  days_overdue: number;
  status: 'expired' | 'expiring_soon' | 'active';
}

/**
 * Where a page stands against its `expires` date. It holds through that day, and is expiring for `days` before it.
 * Nothing if it has no such date, or is archived, superseded or rejected.
 */
export function expiryOf(properties: Properties, today: string, days: number = EXPIRING_DAYS): Expiry | undefined {
  const expires = dayOf(properties.expires);
  if (!expires || isClosed(properties)) return undefined;
  const days_overdue = daysBetween(expires, today);
  const status = days_overdue > 0 ? 'expired' : days_overdue >= -days ? 'expiring_soon' : 'active';
  return { expires, days_overdue, status };
}

export function expiryProblems(
  { pages, vault, today }: Scene,
  wanted: Expiry['status'],
  describe: (expires: string, days: string) => string,
): Problem[] {
  return pages.flatMap((page) => {
    const expiry = expiryOf(page.values, today, vault.config.lint?.expiring_days);
    if (expiry?.status !== wanted || !isLive(vault.layout, page)) return [];
    const { expires, days_overdue } = expiry;
    const days = Math.abs(days_overdue);
    const message = describe(expires, `${days} ${days === 1 ? 'day' : 'days'}`);
    return [{ path: page.path, line: lineOfProperty(page, 'expires'), message, expires, days_overdue }];
  });
}
