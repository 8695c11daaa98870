import { dayOf, daysBetween } from '../../vault/dates.ts';
import { relationReader } from '../links.ts';
import { isLive, isSourcePage, lineOfProperty, type Note, statusOf } from '../note.ts';
import { note, type Problem, type Rule, type Scene } from '../rule.ts';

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
  check(scene: Scene): Problem[] {
    const live = scene.pages.filter((page) => isLive(scene.vault.layout, page) && !isSourcePage(page));
    return [...live.flatMap((page) => aged(scene, page)), ...leaning(scene, live)];
  },
};

function aged({ today, vault }: Scene, page: Note): Problem[] {
  if (statusOf(page.values) !== 'active') return [];
  const key = page.values.updated ? 'updated' : 'created';
  const most = vault.config.lint?.stale_days ?? STALE_DAYS;
  const days = daysBetween(String(page.values[key]).slice(0, 10), today);
  const day = days > most && dayOf(page.values[key]);
  if (!day) return [];
  const message = `The page is active, but has not changed since ${day}, ${days} days ago; expected at most ${most}`;
  return [{ path: page.path, line: lineOfProperty(page, key), message }];
}

function leaning(scene: Scene, live: Note[]): Problem[] {
  const superseded = new Map(
    scene.pages.filter(({ values }) => statusOf(values) === 'superseded').map((page) => [page.path, page]),
  );
  const related = relationReader(scene);
  return (superseded.size > 0 ? live : []).flatMap((page) => {
    const uses = [
      ...page.links.filter(({ property, retired }) => !property && !retired),
      ...['depends_on', 'implements'].flatMap((key) =>
        related(page, key).map(({ path }) => ({ to: path, line: lineOfProperty(page, key) })),
      ),
    ];
    const told = new Set(related(page, 'supersedes'));
    return uses.flatMap(({ to = '', line }) => {
      const old = superseded.get(to);
      if (!old || told.has(old)) return [];
      told.add(old);
      const successors = related(old, 'superseded_by');
      // A page that also names the successor is telling the history.
      if (successors.some((next) => next === page || uses.some((use) => use.to === next.path))) return [];
      const by = successors[0] ? ` by ${successors[0].path}` : '';
      return [{ path: page.path, line, message: `The page leans on ${to}, which is superseded${by}` }];
    });
  });
}
