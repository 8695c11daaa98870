import { type Citation, isInference, withoutMarkers } from '../markdown/citation.ts';
import { rowAsSentence } from '../markdown/tables.ts';
import { oneLine, plainText } from '../text/plain.ts';
import { sentencesOf } from '../text/sentences.ts';
import { evidenceBeside, oldSentenceTest } from './checks/supported.ts';
import { type GateContext, type Revision, textOfBlock } from './revision.ts';

/** A new or reworded sentence, with all that its footnotes show. */
export interface ClaimToVerify {
  page: string;
  sentence: string;
  quotes: { quote: string; beside: string }[];
}

/** A sentence with no marker of its own leans on its block's. Under Superseded, only the reason is a claim. */
export function claimsToVerify(revision: Revision, context: GateContext): ClaimToVerify[] {
  const { path, after, added, edit } = revision;
  const isOld = oldSentenceTest(revision);
  const citedIn = (text: string): Citation[] =>
    after.citations.filter(({ footnote }) => text.includes(`[^${footnote.id}]`));
  return added.flatMap((block) => {
    const written = textOfBlock(after, block);
    const why = edit.retirements.get(written);
    const text = why ?? written;
    if (isInference(block) || citedIn(text).length === 0) return [];
    const sentences = block.kind === 'table-row' ? [text] : sentencesOf(text);
    const quotesOf = (sentence: string): Citation[] => citedIn(citedIn(sentence).length > 0 ? sentence : text);
    return sentences
      .filter((sentence) => !isOld(sentence))
      .map((sentence) => ({
        page: path,
        sentence: oneLine(
          plainText(
            withoutMarkers(block.kind === 'table-row' ? rowAsSentence(after.text, after.scan.blocks, block) : sentence),
          ),
        ),
        quotes: quotesOf(sentence).map((citation) => ({
          quote: citation.quote,
          beside: evidenceBeside(citation, revision, context),
        })),
      }));
  });
}
