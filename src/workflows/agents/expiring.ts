import type { Catalog } from '../../catalog/catalog.ts';
import { type Filters, filterNotes } from '../../catalog/filter.ts';
import { type Expiry, expiryOf } from '../../lint/expiry.ts';
import { textOf } from '../../markdown/frontmatter.ts';
import { localDate } from '../../vault/dates.ts';
import { pageName } from '../../vault/names.ts';
import { syncNotes } from '../lookups/place.ts';
import { requireDate } from '../para/tasks.ts';

export interface ExpiringRecord extends Expiry {
  id: string;
  title: string;
  path: string;
}

/** The current pages that have an `expires` date, as they stand on a day, worst first. Lint judges by the same rule. */
export async function expiringRecords(
  catalog: Catalog,
  { day = localDate(), ...filters }: Filters & { day?: string },
): Promise<{ day: string; records: ExpiringRecord[] }> {
  requireDate('as_of', day);
  await syncNotes(catalog);
  const { layout, config } = catalog.vault;
  const records = filterNotes(catalog, filters).flatMap(({ path, kind, title, properties }) => {
    const isCurrent = kind === 'page' && layout.paraOf(path) !== 'archive';
    const expiry = isCurrent && expiryOf(properties, day, config.lint?.expiring_days);
    return expiry ? { id: textOf(properties.id) || pageName(path), title, path, ...expiry } : [];
  });
  return { day, records: records.sort((a, b) => b.days_overdue - a.days_overdue || (a.path < b.path ? -1 : 1)) };
}
