// Which notes a run of lint looks at: those that have changed, those that a change can affect, and those with findings.

import { type Catalog, openCatalog } from '../catalog/catalog.ts';
import type { Note } from '../catalog/note.ts';
import { notesPart } from '../catalog/notes-part.ts';
import type { Vault } from '../vault/vault.ts';
import { isChecked, type LintContext, type VaultFacts, vaultFactsOf, viewOf } from './context.ts';
import { type LastLint, readLastLint } from './last-lint.ts';
import { lintPart } from './lint-part.ts';
import { MARK, newOutline, type Outline } from './outlines.ts';
import type { Rule } from './rule.ts';
import { numberFor } from './words.ts';

/** With more changed notes than this, they are looked over in parts, so that memory does not grow with the vault. */
const MOST_AT_ONCE = 12_000;

export interface Survey {
  context: LintContext;
  /** Keeps the outlines for the next run, in which the notes at these paths will be in view. */
  remember(flagged: Set<string>): void;
}

export interface SurveyOptions {
  today: string;
  ruleNames: string[];
  /** The rules that will run. */
  rules: Rule[];
  /** Have every note in view, and neither use nor keep any outline. */
  isWhole?: boolean;
  mostAtOnce?: number;
}

export async function surveyVault(place: Vault | Catalog, options: SurveyOptions): Promise<Survey> {
  const { today, ruleNames, rules, isWhole = false, mostAtOnce = MOST_AT_ONCE } = options;
  const catalog = await openCatalog(place, { parts: [notesPart, lintPart] });
  const last = readLastLint(catalog, isWhole);
  const { due, gone, places } = last;
  const facts = vaultFactsOf(catalog, last.earlier, today, ruleNames);
  const isInParts = due.length > mostAtOnce && !isWhole;

  const fresh = new Map<string, Outline | undefined>(due.map((path) => [path, undefined]));
  const outlined = (paths: string[]): LintContext => {
    const view = viewOf(facts, paths);
    for (const note of view.inView.values())
      if (note !== view.index?.note) fresh.set(note.path, outlineOf(note, rules, view));
    return view;
  };
  if (isInParts) for (const part of partsOf(due, mostAtOnce / 40)) outlined(part);
  const first = outlined(isInParts ? [] : due);
  const outlines = last.earlier.updated(places, fresh);
  facts.outlines = outlines;
  fresh.clear();

  const wanted = new Set(isInParts ? await withFindings(facts, rules, partsOf(due, mostAtOnce / 4)) : due);
  if (wanted.size < places.paths.length)
    for (const path of alsoInView({ ...first, outlines }, rules, last)) wanted.add(path);
  // In the order of the listing, which does not depend on the cache's history.
  const context = viewOf(
    facts,
    outlines.marked(MARK.outlined).filter((path) => wanted.has(path)),
    first,
  );
  const remember = (flagged: Set<string>): void => {
    const reflagged = [...context.inView.keys()].filter((path) => outlines.mark(path, MARK.flagged, flagged.has(path)));
    if (!isWhole && reflagged.length + due.length + gone.length > 0) last.save(outlines);
  };
  return { context, remember };
}

/** The notes of a small part are the quickest to collect as garbage, but some rules have work to do for each part. */
function partsOf(paths: string[], about: number): string[][] {
  const size = Math.ceil(about);
  return Array.from({ length: Math.ceil(paths.length / size) }, (_, at) => paths.slice(at * size, (at + 1) * size));
}

function outlineOf(note: Note, rules: Rule[], context: LintContext): Outline {
  const outline = newOutline(note, context.catalog);
  if (note.kind !== 'page' || note.hidden) return outline;
  outline.summary = numberFor(`${note.description}\n${note.aliases}\n${note.type}\n${note.unreadable}`);
  if (!isChecked(context.catalog, note)) return outline;
  outline.marks |= MARK.page;
  for (const { name, reach } of rules) {
    if (!reach) continue;
    if (reach.watches?.(note, context)) outline.marks |= MARK.watched;
    if (reach.draws?.(note)) outline.marks |= MARK.draws;
    if (reach.twinKeys) outline.twinKeys = outline.twinKeys.concat(reach.twinKeys(note, context));
    if (reach.keeps) outline.kept[name] = reach.keeps(note, context);
  }
  return outline;
}

/** The notes among these parts that a rule has something to say about. */
async function withFindings(facts: VaultFacts, rules: Rule[], parts: string[][]): Promise<Set<string>> {
  const found = new Set<string>();
  for (const part of parts) {
    const view = viewOf(facts, part);
    for (const rule of rules.filter(({ reach }) => !reach?.spansVault))
      for (const { path, fromOutline } of await rule.check(view)) if (!fromOutline) found.add(path);
  }
  return found;
}

/** The notes to look at although nothing about them has changed. */
function alsoInView(context: LintContext, rules: Rule[], { earlier, places, due, gone }: LastLint): string[] {
  const { outlines } = context;
  const affected = (due.length < places.paths.length ? rules : []).flatMap(({ name, reach }) => {
    const changed = (reach?.affects ? [...due, ...gone] : []).flatMap((path) => {
      const values = [earlier, outlines].map((each) => each.keptOf(name, path));
      return JSON.stringify(values[0]) === JSON.stringify(values[1])
        ? []
        : values.filter((value) => value !== undefined);
    });
    return changed.length > 0 ? (reach?.affects?.(changed, context) ?? []) : [];
  });
  return [
    ...affected,
    ...outlines.marked(MARK.watched | MARK.flagged | MARK.unsure),
    ...outlines.reaching(outlines.marked(MARK.draws)),
    ...outlines.twins,
  ];
}
