import { bomLength, frontmatterSpan } from '../../markdown/frontmatter-span.ts';
import { lineEnding } from '../../markdown/lines.ts';
import { mergeText } from '../../markdown/merge.ts';
import { AGENDA_END, AGENDA_START } from '../../vault/daily.ts';
import type { Layout } from '../../vault/layout.ts';
import { noteName } from '../../vault/names.ts';
import { INDEX_END, INDEX_START } from '../index-file.ts';
import { alignFootnotes, isProse, withFootnotes } from './footnotes.ts';
import { mergeOutline, type OutlineRules } from './outline.ts';
import { joinPieces, type Piece, piecesOf } from './pieces.ts';
import { mergeProperties } from './properties.ts';
import { latest, leadingSide, mapSides, type Referee, type Sides, withoutClash } from './sides.ts';

/** Whether people and runs only ever add items to this note and tick them off. */
export function isRunningList(layout: Layout, path: string): boolean {
  const lists = [layout.inbox, layout.index, layout.log];
  return lists.includes(path) || layout.isDailyNote(path) || noteName(path) === '_tasks';
}

/** A note with both sides' changes. For one that both created, the base is empty. */
export function mergeNote(layout: Layout, path: string, texts: Sides<string>, referee: Referee): string {
  const isLog = path === layout.log;
  // Two runs that wrote the same entry in the log are still two runs.
  const side = isLog && texts.ours !== texts.base && texts.ours === texts.theirs ? undefined : leadingSide(texts);
  if (side) return texts[side];
  const rules: OutlineRules = { referee: isLog ? () => 'both' : referee, isLog, isList: isRunningList(layout, path) };
  const plain = mapSides(texts, (text) => text.slice(bomLength(text)).replaceAll('\r\n', '\n'));
  const [start, end] = path === layout.index ? [INDEX_START, INDEX_END] : [AGENDA_START, AGENDA_END];
  const generated = mapSides(plain, (text) => between(text, start, end));
  const own = mapSides(plain, (text, at) => (generated[at] ? text.replace(generated[at], start + end) : text));
  const merged = mergeParts(own, rules).replace(start + end, () => latest(generated) || generated.ours);
  const bom = latest(mapSides(texts, (text) => text.slice(0, bomLength(text))));
  return bom + merged.replaceAll('\n', latest(mapSides(texts, lineEnding)));
}

/** What code wrote between two markers is made anew, not merged. */
function between(text: string, start: string, end: string): string {
  const last = text.lastIndexOf(end);
  const first = last === -1 ? -1 : text.lastIndexOf(start, last);
  return first === -1 ? '' : text.slice(first, last + end.length);
}

function mergeParts(texts: Sides<string>, rules: OutlineRules): string {
  const spans = mapSides(texts, frontmatterSpan);
  const { yaml, leftOver } = mergeProperties(
    mapSides(texts, (text, side) => text.slice(spans[side]?.start ?? 0, spans[side]?.end ?? 0)),
    rules.referee,
  );
  const bodies = alignFootnotes(mapSides(texts, (text, side) => text.slice(spans[side]?.bodyStart ?? 0)));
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

function mergeProse(pieces: Sides<Piece[]>, rules: OutlineRules): Piece[] {
  if (rules.isLog) return mergeOutline(pieces, rules);
  const bySection = withoutClash((referee) => mergeOutline(pieces, { ...rules, referee }));
  if (bySection) return bySection;
  // A heading put in above a paragraph moves it to another section, but to no other line.
  const { base, ours, theirs } = mapSides(pieces, joinPieces);
  const byLine = mergeText(base, theirs, ours);
  return byLine === undefined ? mergeOutline(pieces, rules) : piecesOf(byLine);
}
