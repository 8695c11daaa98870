import { isInUse, lineOfProperty, type Note } from '../catalog/note.ts';
import { plural } from '../text/plural.ts';
import { dayOf, daysBetween } from '../vault/dates.ts';
import type { LintContext } from './context.ts';
import type { Problem } from './rule.ts';

export const EXPIRING_DAYS = 14;

export interface Expiry {
  expires: string;
  /** Negative before the date. */
  days_overdue: number;
  status: 'expired' | 'expiring_soon' | 'active';
}

/**
 * Where a page stands against its `expires` date. It holds through that day, and is expiring for `days` before it.
 * Nothing if it has no such date, or is not in use.
 */
export function expiryOf(page: Note, today: string, days: number = EXPIRING_DAYS): Expiry | undefined {
  const expires = dayOf(page.properties.expires);
  if (!expires || !isInUse(page)) return undefined;
  const days_overdue = daysBetween(expires, today);
  const status = days_overdue > 0 ? 'expired' : days_overdue >= -days ? 'expiring_soon' : 'active';
  return { expires, days_overdue, status };
}

export function expiryProblems(
  { pages, vault, today }: LintContext,
  wanted: Expiry['status'],
  describe: (expires: string, days: string) => string,
): Problem[] {
  return pages.flatMap((page) => {
    const expiry = expiryOf(page, today, vault.config.lint?.expiring_days);
    if (expiry?.status !== wanted) return [];
    const { expires, days_overdue } = expiry;
    const message = describe(expires, plural(Math.abs(days_overdue), 'day'));
    return [{ path: page.path, line: lineOfProperty(page, 'expires'), message, expires, days_overdue }];
  });
}
