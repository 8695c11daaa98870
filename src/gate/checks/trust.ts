// A report shows what somebody believed. It never overrules a claim from a more trusted source.

import { labelOf } from '../../catalog/note.ts';
import { sourcePages } from '../../catalog/source-states.ts';
import { citationTrustIn, trustOf, trustOfFile } from '../../catalog/trust.ts';
import { type Citation, isConflict, isInference, isMisconception, withoutMarkers } from '../../markdown/citation.ts';
import {
  type CitedSentence,
  citedSentences,
  standingMisconceptions,
  supportingCitations,
} from '../../markdown/claims.ts';
import { readProperties } from '../../markdown/frontmatter/read.ts';
import { textOf, textsOf } from '../../markdown/frontmatter/values.ts';
import type { ParsedPage } from '../../markdown/page.ts';
import { blockText, endsInColon, introductionOf, isLiteral } from '../../markdown/prose.ts';
import { headingKey, sectionAt } from '../../markdown/sections.ts';
import { within } from '../../markdown/splice.ts';
import type { Block } from '../../markdown/types.ts';
import { callsOutdated, contradicts, saysTheSame } from '../../text/contradiction.ts';
import { plainText } from '../../text/plain.ts';
import { foldQuote } from '../../text/quotes.ts';
import { sentencesOf } from '../../text/sentences.ts';
import { excerpt, type Fault } from '../fault.ts';
import { type Check, type GateContext, type Revision, textOfBlock } from '../revision.ts';

const REMEDY = 'Leave that as it is, and cite the report beside it in a "> [!question] Misconception" callout.';

type Problem = Omit<Fault, 'page' | 'check'>;
type IsReport = (citation: Citation) => boolean;

export const reportsOverruleNothing: Check = (revision, context, all) => {
  if (revision.path === context.sourcePage || !restsOnReports(context, all)) return [];
  const isReport = isReportOn(revision, context);
  const trusted = trustedOn(revision, context);
  return [
    ...claimsChanged(revision, trusted, isReport),
    ...settingChanged(revision, trusted),
    ...pageRetired(revision, context, trusted),
    ...summaryChanged(revision, context),
    ...claimsAdded(revision, trusted, isReport),
    ...claimsDenied(
      revision,
      all.flatMap((each) => trustedOn(each, context)),
      isReport,
    ),
    ...disputes(revision, trusted, isReport),
    ...beliefsMisstated(revision, isReport),
    ...beliefsRepeated(revision, isReport),
  ].map((problem) => ({ ...problem, check: 'trust' }));
};

function isReportOn({ path }: Revision, { draft }: GateContext): IsReport {
  const trustOf = citationTrustIn(draft, path);
  return (citation) => trustOf(citation) === 'report';
}

/** The sentences of a page, as it was, that cite something more than a report. */
function trustedOn(revision: Revision, context: GateContext): CitedSentence[] {
  const isReport = isReportOn(revision, context);
  return citedSentences(revision.before).filter(({ block, citations }) =>
    isMisconception(block) ? citations.length > 0 && !citations.some(isReport) : !citations.every(isReport),
  );
}

const verdicts = new WeakMap<Revision[], boolean>();

/** Whether the run's source is a report, or what it newly cites includes one and nothing else but sources that its pages cite already. */
function restsOnReports({ draft, source }: GateContext, all: Revision[]): boolean {
  const known = verdicts.get(all);
  if (known !== undefined) return known;
  const trusts = all.flatMap(({ path, edit, before, after }) => {
    const cited = new Set(before.citations.map(({ link }) => link.target));
    const trustOf = citationTrustIn(draft, path);
    const added = after.citations.filter(({ footnote }) => edit.footnotes.has(footnote.id));
    return added.filter((citation) => trustOf(citation) === 'report' || !cited.has(citation.link.target)).map(trustOf);
  });
  const own = source && trustOfFile(draft.vault, source);
  const verdict =
    own === 'report' || (own !== 'authoritative' && trusts.length > 0 && trusts.every((trust) => trust === 'report'));
  verdicts.set(all, verdict);
  return verdict;
}

const wordsIn = (text: string): string => plainText(withoutMarkers(text));
const sectionOf = ({ sections }: ParsedPage, { block }: Pick<CitedSentence, 'block'>): string =>
  headingKey(sectionAt(sections, block.start)?.name ?? '');

/** A block's section, and the heading of any depth that it stands under. */
function placeOf(page: ParsedPage, block: Block): string {
  return `${sectionOf(page, { block })}\n${page.scan.headings.findLast(({ start }) => start < block.start)?.text ?? ''}`;
}

/** Each trusted sentence keeps its words and its place, and is not filed as superseded. */
function claimsChanged({ before, after, edit }: Revision, trusted: CitedSentence[], isReport: IsReport): Problem[] {
  const keyOf = (page: ParsedPage, { block, text }: CitedSentence): string =>
    `${placeOf(page, block)}\n${block.kind === 'callout'}\n${foldQuote(wordsIn(text))}`;
  const standing = new Set(citedSentences(after).map((sentence) => keyOf(after, sentence)));
  const isRetired = (citation: Citation): boolean => !isReport(citation) && edit.retired.has(citation.footnote.id);
  return trusted
    .filter((sentence) => !standing.has(keyOf(before, sentence)) || sentence.citations.some(isRetired))
    .map(({ text }) => ({
      message: `${excerpt(text)} is from a more trusted source, so a report may not change, move or retire it. ${REMEDY}`,
    }));
}

/** So does what has no marker of its own and belongs to one: its lead-in, its table's header, and the code after it. */
function settingChanged({ before, after, added }: Revision, trusted: CitedSentence[]): Problem[] {
  const words = new Set(trusted.map(({ text }) => wordsIn(text)));
  const settingOf = (page: ParsedPage): Block[] => {
    const { blocks, markers } = page.scan;
    const claims = new Set(citedSentences(page).flatMap(({ text, block }) => (words.has(wordsIn(text)) ? block : [])));

    const belongs = (block: Block, at: number): boolean => {
      const leadsIn = block.kind === 'table-header' || endsInColon(blockText(page.text, block));
      const owner = isLiteral(block) ? introductionOf(blocks, at) : leadsIn && blocks[at + 1];
      return (
        Boolean(owner && claims.has(owner)) && !claims.has(block) && (leadsIn || within(markers, block).length === 0)
      );
    };
    return blocks.filter(belongs);
  };
  const [was, now] = [before, after].map((page) =>
    settingOf(page).map((block) => ({ block, text: blockText(page.text, block) })),
  );
  const lost = was?.filter(({ text }) => !now?.some((each) => each.text === text)) ?? [];
  const put = now?.filter(({ block, text }) => added.includes(block) && !was?.some((each) => each.text === text)) ?? [];
  return (lost.length > 0 ? lost : put).map(({ text }) => ({
    message: `${excerpt(text)} belongs to a claim from a more trusted source, so a report may not write or change it. ${REMEDY}`,
  }));
}

function pageRetired({ path, before, after }: Revision, { draft }: GateContext, trusted: CitedSentence[]): Problem[] {
  const standingOf = ({ text }: ParsedPage): string => {
    const { status, superseded_by } = readProperties(text).properties;
    return [labelOf(draft.vault.layout, path, status), status === 'rejected', textsOf(superseded_by)].join();
  };
  return trusted.length > 0 && standingOf(before) !== standingOf(after)
    ? [{ message: `A report may not change the standing of a page that rests on a more trusted source. ${REMEDY}` }]
    : [];
}

/** The page of a more trusted source sums that source up, with no markers. */
function summaryChanged({ path, before, after }: Revision, { draft }: GateContext): Problem[] {
  const source = sourcePages(draft.catalog).find((page) => page.path === path)?.source;
  const kept = new Set(after.scan.blocks.map((block) => blockText(after.text, block)));
  const isChanged = before.scan.blocks.some((block) => !kept.has(blockText(before.text, block)));
  return source && isChanged && trustOf(draft, source) !== 'report'
    ? [{ message: `This is the page of a more trusted source, so a report may not change its text. ${REMEDY}` }]
    : [];
}

/** The sentences that are new on a page, outside the callouts that hold a dispute. */
function newClaims({ before, after, added }: Revision): CitedSentence[] {
  const old = new Set(
    citedSentences(before).flatMap(({ block, text }) => (isMisconception(block) ? [] : wordsIn(text))),
  );
  const plain = added.filter((block) => !isMisconception(block) && !isConflict(block));
  return citedSentences(after, plain).filter(({ text }) => !old.has(wordsIn(text)));
}

/** What a report adds stands apart, under its own marker, and is no belief that the page has shown to be wrong. */
function claimsAdded(revision: Revision, trusted: CitedSentence[], isReport: IsReport): Problem[] {
  const { before, after, edit } = revision;
  const supported = new Set(supportingCitations(before).map(({ footnote }) => footnote.id));
  const isBelief = (citation: Citation): boolean =>
    isReport(citation) && !supported.has(citation.footnote.id) && !edit.footnotes.has(citation.footnote.id);
  const words = new Set(trusted.map(({ text }) => wordsIn(text)));
  return newClaims(revision).flatMap((claim) => {
    const { text, block, citations } = claim;
    const isBesideTrusted = trusted.some((other) => sectionOf(before, other) === sectionOf(after, claim));
    const fault = citations.some(isBelief)
      ? 'states a misconception as a fact. Keep it in its callout.'
      : citations.every((citation) => !isReport(citation) && !edit.footnotes.has(citation.footnote.id))
        ? `is new, and has only the marker of a more trusted source. ${REMEDY}`
        : !citations.some(isReport)
          ? ''
          : isBesideTrusted && callsOutdated(text)
            ? `sets a more trusted claim aside. ${REMEDY}`
            : citedSentences(after, [block]).some((other) => words.has(wordsIn(other.text)))
              ? 'is only reported, and would read as part of a more trusted claim. Give it a paragraph or an item of its own.'
              : '';
    return fault ? [{ message: `${excerpt(text)} ${fault}` }] : [];
  });
}

function claimsDenied(revision: Revision, trusted: CitedSentence[], isReport: IsReport): Problem[] {
  const { before, after, added } = revision;
  const [was, description] = [before, after].map(({ text }) => textOf(readProperties(text).properties.description));
  const stated = [
    ...newClaims(revision).flatMap(({ text, citations }) => (citations.some(isReport) ? text : [])),
    ...added.filter(isInference).flatMap((block) =>
      sentencesOf(
        textOfBlock(after, block)
          .replace(/^[ >]*(\[!.*)?/gm, '')
          .trim(),
      ),
    ),
    ...(description && description !== was ? [description] : []),
  ];
  return stated.flatMap((text) => {
    const denied = trusted.find((claim) => contradicts(wordsIn(text), wordsIn(claim.text)));
    return denied
      ? [
          {
            message: `${excerpt(text)} goes against ${excerpt(denied.text)}, which is from a more trusted source. ${REMEDY}`,
          },
        ]
      : [];
  });
}

/** In a Misconception callout the reports come first, as the belief. What follows is the truth, and cites no report. */
function beliefsMisstated({ after, added }: Revision, isReport: IsReport): Problem[] {
  return added.filter(isMisconception).flatMap((block) => {
    const reported = citedSentences(after, [block]).map(({ citations }) => citations.some(isReport));
    const truthAt = reported.indexOf(false);
    return truthAt === 0 || (truthAt > 0 && reported.includes(true, truthAt))
      ? [
          {
            at: block,
            message:
              'A Misconception callout first gives the belief, with the markers of the reports, and then the truth, with those of a more trusted source alone.',
          },
        ]
      : [];
  });
}

/** A Conflict callout is for equals: two reports, or two sources that are more than that. */
function disputes({ after, before, added }: Revision, trusted: CitedSentence[], isReport: IsReport): Problem[] {
  return added.filter(isConflict).flatMap((block) => {
    const sentences = citedSentences(after, [block]);
    const cited = sentences.flatMap(({ citations }) => citations);
    const [reports = 0, others = 0] = [true, false].map(
      (kind) => new Set(cited.filter((each) => isReport(each) === kind).map(({ link }) => link.target)).size,
    );
    const isBesideTrusted = trusted.some(
      (claim) => sentences[0] && sectionOf(before, claim) === sectionOf(after, sentences[0]),
    );
    return reports > 0 && (others === 1 || (others === 0 && reports === 1 && isBesideTrusted))
      ? [
          {
            at: block,
            message:
              'A report does not put a more trusted claim in dispute. Make this a "> [!question] Misconception" callout.',
          },
        ]
      : [];
  });
}

function beliefsRepeated({ after, added }: Revision, isReport: IsReport): Problem[] {
  const beliefs = standingMisconceptions(after).flatMap(
    (block) => citedSentences(after, [block]).find(({ citations }) => citations.some(isReport)) ?? [],
  );
  return beliefs.flatMap((belief) => {
    const twin =
      added.includes(belief.block) &&
      beliefs.find((other) => !added.includes(other.block) && saysTheSame(wordsIn(belief.text), wordsIn(other.text)));
    return twin
      ? [
          {
            at: belief.block,
            show: '*',
            message: `The page has this misconception already: ${excerpt(twin.text)}. Add your marker to that sentence with "replace", and write no second callout.`,
          },
        ]
      : [];
  });
}
