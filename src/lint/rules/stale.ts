import { hasStatus, lineOfProperty, type Note } from '../../catalog/note.ts';
import { remembering } from '../../collections.ts';
import { dayOf, daysBetween } from '../../vault/dates.ts';
import type { Relation } from '../../vault/property-rules.ts';
import { isTopic, type LintContext } from '../context.ts';
import { MARK } from '../outlines.ts';
import { hasRelations, related } from '../pages.ts';
import { note, type Problem, type Rule } from '../rule.ts';

const STALE_DAYS = 180;
const OLD = { 'Use wood.md': note('status: superseded') };

export const stale: Rule = {
  name: 'stale',
  severity: 'warning',
  summary: 'An active page that is old, or that leans on a superseded one',
  reason: `Readers and models take an active page for current. It is old when \`updated\` (else \`created\`) is more than \`lint.stale_days\` ago (${STALE_DAYS}). It leans on a page that it links to, depends on or implements, other than one that it supersedes. Source pages are exempt.`,
  advice: 'Review it and set `updated`, or archive it.',
  bad: [
    { 'Kiln.md': note('status: active\nupdated: 2029-01-15') },
    { ...OLD, 'Firing day.md': 'Stack the fuel as in [[Use wood]].\n' },
  ],
  good: [
    { 'Kiln.md': note('status: archived\nupdated: 2029-01-15') },
    { ...OLD, 'Use gas.md': note('supersedes: "[[Use wood]]"', 'Cleaner than [[Use wood]].\n') },
  ],
  reach: { keeps: lastChangeOf, watches: hasRelations, draws: ({ label }) => label === 'superseded' },
  check(context: LintContext): Problem[] {
    return [...aged(context), ...leaning(context)];
  },
};

type LastChange = [written: string, line: number];

function lastChangeOf(page: Note): LastChange | undefined {
  const key = page.properties.updated ? 'updated' : 'created';
  const isActive = isTopic(page) && hasStatus(page.properties.status, 'active');
  const written = page.properties[key];
  return isActive && typeof written === 'string' ? [written, lineOfProperty(page, key)] : undefined;
}

function aged(context: LintContext): Problem[] {
  const most = context.vault.config.lint?.stale_days ?? STALE_DAYS;
  const messageFor = remembering(10_000, (written: string): string => {
    const day = dayOf(written);
    const days = day ? daysBetween(day, context.today) : 0;
    return days > most
      ? `The page is active, but has not changed since ${day}, ${days} days ago; expected at most ${most}`
      : '';
  });
  const problems: Problem[] = [];
  context.outlines.eachKept<LastChange>(stale.name, ([written, line], path) => {
    const message = messageFor(written);
    if (message) problems.push({ path, line, message, fromOutline: true });
  });
  return problems;
}

function leaning(context: LintContext): Problem[] {
  const superseded = new Set(context.outlines.marked(MARK.draws));
  const named = (page: Note, relation: Relation): Note[] => related(context, page, relation).map(({ other }) => other);
  return (superseded.size > 0 ? context.topics : []).flatMap((page) => {
    const dependencies = [...related(context, page, 'depends_on'), ...related(context, page, 'implements')];
    const uses = [
      ...page.links.filter(({ property, retired }) => !property && !retired),
      ...dependencies.map(({ other, line }) => ({ to: other.path, line })),
    ];
    const told = new Set(named(page, 'supersedes'));
    return uses.flatMap(({ to = '', line }) => {
      const old = superseded.has(to) && context.notes.get(to);
      if (!old || told.has(old)) return [];
      told.add(old);
      const successors = named(old, 'superseded_by');
      // A page that also names the successor is telling the history.
      if (successors.some((next) => next === page || uses.some((use) => use.to === next.path))) return [];
      const by = successors[0] ? ` by ${successors[0].path}` : '';
      return [{ path: page.path, line, message: `The page leans on ${to}, which is superseded${by}` }];
    });
  });
}
