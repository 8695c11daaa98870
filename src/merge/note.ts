import { UNFINISHED } from '../catalog/source-states.ts';
import { INDEX_END, INDEX_START } from '../change/index-and-log.ts';
import { bodyOf, bomLength, yamlIn } from '../markdown/frontmatter/span.ts';
import { spanBetween } from '../markdown/splice.ts';
import { lineEnding } from '../text/lines.ts';
import { mergeText } from '../text/merge-lines.ts';
import { AGENDA_END, AGENDA_START } from '../vault/daily.ts';
import type { Layout } from '../vault/layout.ts';
import { noteName } from '../vault/names.ts';
import { CODE_PROPERTIES, isBlank, SOURCE_PROPERTIES } from '../vault/property-rules.ts';
import { alignFootnotes, isProse, withFootnotes } from './footnotes.ts';
import { mergeOutline, type OutlineRules } from './outline.ts';
import { joinPieces, type Piece, piecesOf } from './pieces.ts';
import { mergeProperties, type PropertyClash } from './properties.ts';
import {
  type ConflictResolver,
  changedSide,
  latest,
  mapSides,
  type Resolution,
  SIDES,
  type Sides,
  withoutClash,
} from './sides.ts';

/** Whether people and runs only ever add items to this note and tick them off. */
export function isRunningList(layout: Layout, path: string): boolean {
  const lists = [layout.inbox, layout.index, layout.log];
  return lists.includes(path) || layout.isDailyNote(path) || noteName(path) === '_tasks';
}

/** A note with both sides' changes. For one that both created, the base is empty. */
export function mergeNote(
  layout: Layout,
  path: string,
  texts: Sides<string>,
  resolveConflict: ConflictResolver,
): string {
  const isLog = path === layout.log;
  // Two runs that wrote the same entry in the log are still two runs.
  const side = isLog && texts.ours !== texts.base && texts.ours === texts.theirs ? undefined : changedSide(texts);
  if (side) return texts[side];
  const rules: OutlineRules = {
    resolveConflict: isLog ? () => 'both' : resolveConflict,
    isLog,
    isList: isRunningList(layout, path),
  };
  const plain = mapSides(texts, (text) => text.slice(bomLength(text)).replaceAll('\r\n', '\n'));
  const [start, end] = path === layout.index ? [INDEX_START, INDEX_END] : [AGENDA_START, AGENDA_END];
  const generated = mapSides(plain, (text) => {
    // What code wrote between two markers is made anew, not merged.
    const span = spanBetween(text, start, end);
    return span ? text.slice(span.start, span.end) : '';
  });
  const own = mapSides(plain, (text, at) => (generated[at] ? text.replace(generated[at], start + end) : text));
  const merged = mergeParts(own, rules).replace(start + end, () => latest(generated) || generated.ours);
  const bom = latest(mapSides(texts, (text) => text.slice(0, bomLength(text))));
  return bom + merged.replaceAll('\n', latest(mapSides(texts, lineEnding)));
}

function mergeParts(texts: Sides<string>, rules: OutlineRules): string {
  const { yaml, leftOver } = mergeProperties(
    mapSides(texts, yamlIn),
    (clash) => obviousSide(clash) ?? rules.resolveConflict(clash.texts),
  );
  const bodies = alignFootnotes(mapSides(texts, bodyOf));
  const pieces = mapSides(bodies, piecesOf);
  const prose = mergeProse(
    mapSides(pieces, (own) => own.filter(isProse)),
    rules,
  );
  const remark = leftOver && `Another version of this note had these properties:\n\n\`\`\`\`yaml\n${leftOver}\`\`\`\``;
  const firstSection = prose.findIndex(({ depth }) => depth === 2);
  prose.splice(firstSection === -1 ? prose.length : firstSection, 0, ...piecesOf(remark));
  const body = joinPieces(withFootnotes(prose, pieces, rules));
  return (yaml && `---\n${yaml}---\n`) + (body && `${body}\n`);
}

/** Settles what nobody need be asked about: what code or a model wrote, a blank, and a note that both sides made. */
function obviousSide({ key, all }: PropertyClash): Resolution | undefined {
  if (!all) return undefined;
  const { base, ours, theirs } = mapSides(all, (entries) => entries.get(key)?.value);
  // A model's reading of a source beats a filing.
  if (key === 'engine') return theirs === 'offline' || theirs === UNFINISHED ? 'ours' : 'theirs';
  if (isBlank(base) && (isBlank(ours) || isBlank(theirs))) return isBlank(ours) ? 'theirs' : 'ours';
  const isNew = all.base.size === 0;
  const wereRuns = SIDES.every((side) => all[side].get('changelog')?.text !== all.base.get('changelog')?.text);
  const isMachines =
    CODE_PROPERTIES.includes(key) ||
    (all.theirs.get('type')?.value === 'source' && [...SOURCE_PROPERTIES, 'title'].includes(key)) ||
    (wereRuns && (key === 'description' || (isNew && key === 'type')));
  return isMachines ? 'theirs' : isNew ? 'both' : undefined;
}

function mergeProse(pieces: Sides<Piece[]>, rules: OutlineRules): Piece[] {
  if (rules.isLog) return mergeOutline(pieces, rules);
  const bySection = withoutClash((resolveConflict) => mergeOutline(pieces, { ...rules, resolveConflict }));
  if (bySection) return bySection;
  // A heading put in above a paragraph moves it to another section, but to no other line.
  const { base, ours, theirs } = mapSides(pieces, joinPieces);
  const byLine = mergeText(base, theirs, ours);
  return byLine === undefined ? mergeOutline(pieces, rules) : piecesOf(byLine);
}
