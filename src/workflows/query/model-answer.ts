import type { Draft } from '../../change/draft.ts';
import { codeOf } from '../../errors.ts';
import { textOffences } from '../../gate/checks/safety.ts';
import { withoutMarkers } from '../../markdown/citation.ts';
import { ask, type Judgement } from '../../model/ask.ts';
import type { ModelClient } from '../../model/client.ts';
import type { Provider } from '../../model/provider.ts';
import type { Calls } from '../../model/reply-format.ts';
import { lookUpFor } from '../../run/prompt/look-ups.ts';
import { clip, oneLine, plainText } from '../../text/plain.ts';
import { type Answer, type AnswerReply, answerFormat, liveAnswerFormat, unknownAnswer } from './answer.ts';
import { type CheckedAnswer, checkAnswer } from './check-answer.ts';
import { type Inquiry, questionPrompt } from './prompt.ts';

/** The model's answer, as far as it could be checked. */
export async function modelAnswer(
  draft: Draft,
  client: ModelClient,
  provider: Provider,
  inquiry: Inquiry,
): Promise<Answer> {
  const { question } = inquiry;
  const { system, parts, context } = await questionPrompt(draft, provider, inquiry, client.tracer);
  const note = (value: AnswerReply['limitations']): string => {
    const text = clip(oneLine(plainText(withoutMarkers([value].flat().join(' ')))), 1000);
    return textOffences(text, ['', ...context.shown.values()]).length > 0 ? '' : text;
  };
  let best: CheckedAnswer | undefined;
  try {
    return await ask<AnswerReply & Calls, Answer>(client, provider, {
      system,
      parts,
      format: inquiry.live ? liveAnswerFormat() : answerFormat,
      lookUp: (reply) => (reply.answer.includes('[^') ? undefined : lookUpFor(context, reply)),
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
