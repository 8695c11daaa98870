import type { Note, NoteLink } from '../catalog/note.ts';
import type { PropertyValue } from '../markdown/frontmatter/write.ts';
import type { Relation } from '../vault/property-rules.ts';
import type { LintContext } from './context.ts';

export type Severity = 'error' | 'warning';

export interface Finding {
  rule: string;
  severity: Severity;
  path: string;
  line: number;
  /** What was found, and what was expected. */
  message: string;
  /** `--fix` repairs it. */
  fixable: boolean;
  /** Of `expired` and `expiring`. The days are negative before the date. */
  expires?: string;
  days_overdue?: number;
  /** Of a model's finding, for `--dismiss`. */
  id?: string;
}

/** A change that has only one right outcome. */
export type Repair =
  | { kind: 'link'; path: string; link: NoteLink; to: string; label?: string }
  | { kind: 'properties'; path: string; values: Record<string, PropertyValue> }
  | { kind: 'evidence'; path: string }
  | { kind: 'quotation'; path: string; id: string; quote: string }
  | { kind: 'relation'; path: string; relation: Relation; to: string }
  | { kind: 'index' };

/** A finding as its rule gives it. */
export interface Problem extends Pick<Finding, 'path' | 'line' | 'message' | 'expires' | 'days_overdue' | 'id'> {
  /** A warning, even where its rule is an error by default. */
  mild?: boolean;
  repair?: Repair;
  /** It is not reported, but counts towards what is, so its note is looked at again in the next run. */
  unshown?: boolean;
  /** It is from what the rule keeps, so its note need not be looked at to find it again. */
  fromOutline?: boolean;
}

/** A whole vault, by path, as it would be linted on `EXAMPLE_DAY`. */
export type Example = Record<string, string>;
export const EXAMPLE_DAY = '2031-04-09';

/** How a rule brings more notes into view, or does without. Each is asked about a page when it has changed. */
export interface Reach {
  /** Its findings are the same whichever notes are in view. */
  spansVault?: boolean;
  /** Whether to look at the page in every run, as something else could give it a finding: the date, say. */
  watches?(page: Note, context: LintContext): unknown;
  /** Whether to look at all that link to it. */
  draws?(page: Note): boolean;
  /** Pages that have one of these numbers in common are looked at together. */
  twinKeys?(page: Note, context: LintContext): number[];
  /** What `check` needs of every page, which it has from the context's `outlines`. */
  keeps?(page: Note, context: LintContext): unknown;
  /** The pages to look at because of these values, which changed pages keep now or kept before. */
  affects?(changed: unknown[], context: LintContext): string[];
}

export interface Rule {
  name: string;
  severity: Severity;
  /** What it finds, in a few words. */
  summary: string;
  /** Why that matters, and where the rule stops. */
  reason: string;
  /** What to do about a finding. */
  advice: string;
  /** What `--fix` does, if anything. */
  fixes?: string;
  /** The tests and the reference are made from these. Each bad one has findings, and no good one has any. */
  bad: Example[];
  good: Example[];
  /**
   * A run looks only at some notes: those that have changed, or whose links may open something else, and those that had
   * a finding. That is enough for a rule that goes by a note and the files that it links to. Any other uses one of these.
   */
  reach?: Reach;
  check(context: LintContext): Problem[] | Promise<Problem[]>;
}

/** A note for an example. */
export function note(properties: string, body = ''): string {
  return `---\n${properties}\n---\n${body}`;
}

/** A source, and the page that records it, for the examples of the rules on sources. */
export const SOURCE: Example = { 'raw/Firing.md': 'Bisque to 1000 °C.\n' };
export const SOURCE_PAGE: Example = {
  'Resources/Sources/Source - Firing.md': note(
    'type: source\nsource: "[[raw/Firing]]"\nhash: 14a9155c4df53539cada05c347744948',
  ),
};
