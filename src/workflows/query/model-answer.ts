import type { Draft } from '../../change/draft.ts';
import { codeOf } from '../../errors.ts';
import { textOffences } from '../../gate/checks/safety.ts';
import { withoutMarkers } from '../../markdown/citation.ts';
import { ask, type Judgement } from '../../model/ask.ts';
import type { ModelClient } from '../../model/client.ts';
import type { Provider } from '../../model/provider.ts';
import { PromptContext } from '../../run/prompt/context.ts';
import { indexExcerpt } from '../../run/prompt/index-excerpt.ts';
import { CITING, instructionsFor, MATERIAL_IS_DATA } from '../../run/prompt/instructions.ts';
import type { Hit } from '../../search/search.ts';
import { clip, oneLine, plainText } from '../../text/plain.ts';
import { type Answer, type AnswerReply, answerFormat, unknownAnswer } from './answer.ts';
import { type CheckedAnswer, checkAnswer } from './check-answer.ts';

const QUERY = `# Your task: answer a question

Answer from this vault alone, never from what you know yourself. ${MATERIAL_IS_DATA}

Read the index, then the pages. Pages are the compiled view, so prefer them; raw sources hold the detail that pages leave out. What is archived, or under "Superseded", is no longer current: use it only for questions about the past, and say so. A page of type "answer" is an earlier answer, and yields to the pages that it quotes. If sources conflict, give both sides with their dates.

Reply with one JSON object:

- "read", "search": to see more first, name pages ("Kiln", "Kiln#Firing"), a page's quotations ("Kiln#Quotations"), sources by path, or searches, and leave "answer" empty. There are three rounds at most. Search before you give up, and follow a question of several steps one step at a time.
- "answer": markdown, with the direct answer first, and no longer than the question deserves. Every paragraph and list item has a marker. Each number is in a sentence that its paragraph cites. Put your own reasoning and arithmetic in a "> [!note] Inference" callout. If the vault does not answer the question, leave this empty: that is a good reply.

- "limitations": what the evidence leaves open, or empty.
- "next_step": what to read, ask or ingest next, or empty.

${CITING} A page's own markers, such as [^3], only tell where its sentences are from: cite the sentence's number instead. The index cannot be cited.`;

export interface EarlierTurn {
  question: string;
  answer: string;
}

export interface Inquiry {
  question: string;
  /** The earlier turns of a conversation. */
  turns: EarlierTurn[];
  hits: Hit[];
  only?: Set<string>;
  asOf?: string;
}

/** The model's answer, as far as it could be checked. */
export async function modelAnswer(
  draft: Draft,
  client: ModelClient,
  provider: Provider,
  { question, turns, hits, only, asOf }: Inquiry,
): Promise<Answer> {
  const { system, budget } = instructionsFor(draft.vault, provider, QUERY);
  const context = new PromptContext(draft, {
    budget,
    topic: question,
    readOnly: true,
    citesPages: true,
    only,
    tracer: client.tracer,
  });
  const paths = hits.map(({ path }) => path);
  const ofKind = (kind: Hit['kind']): string[] => hits.filter((hit) => hit.kind === kind).map(({ path }) => path);
  const pages = await context.show(ofKind('page').slice(0, 20));
  const sources = await context.show(ofKind('source').slice(0, 4), budget.pages / 3);
  const earlier = turns
    .slice(-4)
    .map((turn) => `Q: ${clip(turn.question, 500)}\nA: ${clip(withoutMarkers(turn.answer), 1200)}`);
  const task = [
    earlier.length > 0 && `The conversation so far, which is not evidence:\n\n${earlier.join('\n\n')}`,
    asOf ? `This is the vault as it was on ${asOf}.` : `Today is ${draft.today}.`,
    `Question: ${question}`,
  ];
  const parts = [
    { text: indexExcerpt(draft, paths, budget.index, only), cache: true },
    { text: [pages, sources].filter(Boolean).join('\n\n') || 'A search for the question found nothing.' },
    { text: task.filter(Boolean).join('\n\n'), cache: true },
  ];

  const note = (value: AnswerReply['limitations']): string => {
    const text = clip(oneLine(plainText(withoutMarkers([value].flat().join(' ')))), 1000);
    return textOffences(text, ['', ...context.shown.values()]).length > 0 ? '' : text;
  };
  let best: CheckedAnswer | undefined;
  try {
    return await ask(client, provider, {
      system,
      parts,
      format: answerFormat,
      lookUp: (reply) =>
        !reply.answer.includes('[^') && reply.read.length + reply.search.length > 0
          ? () => context.lookUp(reply)
          : undefined,
      async judge(reply: AnswerReply): Promise<Judgement<Answer>> {
        if (!reply.answer.trim() || (reply.quotes.length === 0 && !/\[\^|\[s\d/.test(reply.answer))) {
          return { result: unknownAnswer(note(reply.limitations), note(reply.next_step)) };
        }
        const checked = await checkAnswer(draft, context, reply, question);
        if (!best || checked.supports.length >= best.supports.length) best = checked;
        if (checked.supports.length === 0 && checked.faults.length === 0)
          checked.faults.push('The answer has no markers. Cite the sentences that it rests on.');
        if (checked.faults.length > 0) return { faults: checked.faults };
        return {
          result: {
            status: 'answered',
            text: checked.text,
            supports: checked.supports,
            limitations: note(reply.limitations),
            nextStep: note(reply.next_step),
          },
        };
      },
    });
  } catch (error) {
    // Once there has been an answer, a repair that fails still leaves its checked part.
    if ((!best && codeOf(error) !== 'refused') || codeOf(error) === 'interrupted') throw error;
    if (!best?.supports.length) return unknownAnswer("The model gave no answer that the vault's own words support.");
    return {
      status: 'answered',
      text: best.text,
      supports: best.supports,
      limitations: "Part of the model's answer could not be checked against the vault, and is left out.",
      nextStep: '',
    };
  }
}
