import * as z from 'zod';
import { type Catalog, openCatalog } from '../../../catalog/catalog.ts';
import { type Filters, filterNotes } from '../../../catalog/filter.ts';
import { notesPart } from '../../../catalog/notes-part.ts';
import { type Expiry, expiryOf } from '../../../lint/expiry.ts';
import { textOf } from '../../../markdown/frontmatter/values.ts';
import { localDate, requireDate } from '../../../vault/dates.ts';
import { pageName } from '../../../vault/names.ts';
import { capture as captureText } from '../../../workflows/capture/capture.ts';
import { tasksOf } from '../../../workflows/tasks.ts';
import { pageOfList } from '../bounds.ts';
import { filtersOf, nextOffset, offset, READS, tool, where } from '../tool.ts';

export const tasksTool = tool({
  name: 'tasks',
  title: 'List tasks',
  description:
    'The open tasks of the active projects and areas, soonest due first. Use it to learn what is planned or overdue before you propose work.',
  input: z.object({
    project: z.string().optional().describe('Only this project or area'),
    all: z.boolean().optional().describe('Finished tasks too'),
    offset,
  }),
  output: z.object({
    tasks: z.array(
      z.object({
        path: z.string(),
        line: z.int(),
        text: z.string(),
        done: z.boolean(),
        due: z.string().nullable(),
        overdue: z.boolean(),
        project: z.string(),
      }),
    ),
    total: z.int(),
    next_offset: nextOffset,
  }),
  annotations: READS,
  async run({ project, all, offset }, { catalog }) {
    await catalog.sync([notesPart]);
    const { items, ...rest } = pageOfList(tasksOf(catalog, { project: project || undefined, all }), offset);
    return { tasks: items, ...rest };
  },
});

export const expiringTool = tool({
  name: 'expiring',
  title: 'List what has expired or will',
  description:
    'Every current page that has an `expires` date, worst first, with its status worked out by code. Use it for any question about what is overdue or due for review, such as exceptions, waivers and certificates, and do not do the date arithmetic yourself.',
  input: z.object({
    as_of: z.string().optional().describe('The day to judge by, YYYY-MM-DD (default: today)'),
    where,
    offset,
  }),
  output: z.object({
    as_of: z.string(),
    records: z.array(
      z.object({
        id: z.string().describe("Its `id` property, or else the page's name"),
        title: z.string(),
        path: z.string(),
        expires: z.string().describe('The last day on which it holds'),
        days_overdue: z.int().describe('Negative before that day'),
        status: z.enum(['expired', 'expiring_soon', 'active']),
      }),
    ),
    total: z.int(),
    next_offset: nextOffset,
  }),
  annotations: READS,
  async run({ as_of, where, offset }, { catalog }) {
    const { day, records } = await expiringRecords(catalog, { day: as_of || undefined, where: filtersOf(where) });
    const { items, ...rest } = pageOfList(records, offset);
    return { as_of: day, records: items, ...rest };
  },
});

export const captureTool = tool({
  name: 'capture',
  title: 'Capture a learning',
  description:
    "Adds a note to the wiki's inbox, for its owner to work in later. Use it when you learn something that will matter after this conversation: a decision and why, the cause of a hard bug, a page that is wrong. Write it to stand alone, and name the project. It changes no page.",
  input: z.object({ text: z.string().max(20_000).describe('A few sentences of markdown. Secrets are masked') }),
  output: z.object({ path: z.string(), text: z.string().describe('As it was saved'), commit: z.string().nullable() }),
  annotations: { ...READS, readOnlyHint: false, idempotentHint: false },
  run: ({ text }, { session }) => captureText(session, text),
});

export interface ExpiringRecord extends Expiry {
  id: string;
  title: string;
  path: string;
}

/** The current pages that have an `expires` date, as they stand on a day, worst first. Lint judges by the same rule. */
async function expiringRecords(
  catalog: Catalog,
  { day = localDate(), ...filters }: Filters & { day?: string },
): Promise<{ day: string; records: ExpiringRecord[] }> {
  requireDate('as_of', day);
  const records = filterNotes(await openCatalog(catalog), filters).flatMap((note) => {
    const { path, kind, title, properties } = note;
    const expiry = kind === 'page' && expiryOf(note, day, catalog.vault.config.lint?.expiring_days);
    return expiry ? { id: textOf(properties.id) || pageName(path), title, path, ...expiry } : [];
  });
  return { day, records: records.sort((a, b) => b.days_overdue - a.days_overdue || (a.path < b.path ? -1 : 1)) };
}
