import { WikiError } from '../errors.ts';
import type { Caller } from './caller.ts';
import type { Attachment, Message, Part, Provider, Reply } from './provider.ts';
import type { ReplyFormat } from './reply-format.ts';

const MOST_LOOK_UPS = 3;
const MOST_REPAIRS = 2;

/** A reply is accepted, or goes back with its faults and anything that the model must see to mend them. */
export type Judgement<R> = { result: R } | { faults: string[]; shown?: string };

export interface Question<T, R> {
  system: Part[];
  parts: Part[];
  attachments?: Attachment[];
  format: ReplyFormat<T>;
  /** If the reply only asks for more to read, a function that fetches it. */
  lookUp?(reply: T): (() => Promise<string>) | undefined;
  judge(reply: T): Promise<Judgement<R>> | Judgement<R>;
  /** Sees each reply as it was sent. */
  onReply?(text: string): void;
}

/** The model's last reply still had faults. */
export class Unmended extends WikiError {
  readonly faults: string[];

  constructor(code: string, faults: string[]) {
    const list = faults.map((fault) => `\n- ${fault}`).join('');
    super(
      code,
      `The model's reply was still ${code === 'refused' ? 'refused' : 'invalid'} after two repairs:${list}`,
      'Try again, or with a stronger --model.',
    );
    this.faults = faults;
  }
}

/** Asks until a reply is accepted: three rounds of further reading at most, and two repairs. */
export async function ask<T, R>(caller: Caller, provider: Provider, question: Question<T, R>): Promise<R> {
  const { system, parts, attachments, format } = question;
  const messages: Message[] = [{ role: 'user', parts, attachments }];
  let lookUps = 0;
  let repairs = 0;
  for (;;) {
    const reply = await caller.complete(provider, { system, messages, schema: format.schema });
    refuseUnfinished(reply);
    question.onReply?.(reply.text);
    messages.push({ role: 'assistant', text: reply.text, native: reply.native });
    const say = (text: string): number => messages.push({ role: 'user', parts: [{ text }] });

    const parsed = format.parse(reply.text);
    const fetchMore = 'value' in parsed ? question.lookUp?.(parsed.value) : undefined;
    if (fetchMore && lookUps < MOST_LOOK_UPS) {
      const last =
        ++lookUps === MOST_LOOK_UPS
          ? '\n\nThat was the last round of reading. Decide now, with "read" and "search" empty.'
          : '';
      say((await fetchMore()) + last);
      continue;
    }
    const overdue = {
      faults: ['There are no more rounds of reading. Decide with what you have, with "read" and "search" empty.'],
    };
    const judgement: Judgement<R> =
      'faults' in parsed ? parsed : fetchMore ? overdue : await question.judge(parsed.value);
    if ('result' in judgement) return judgement.result;

    caller.tracer.note({ event: 'faults', faults: judgement.faults });
    if (repairs++ === MOST_REPAIRS)
      throw new Unmended('faults' in parsed ? 'invalid-reply' : 'refused', judgement.faults);
    const list = judgement.faults.map((fault) => `- ${fault}`).join('\n');
    say(
      [
        `Code checked your reply and kept none of it:\n\n${list}`,
        judgement.shown,
        'Send the whole reply again, with these mended.',
      ]
        .filter(Boolean)
        .join('\n\n'),
    );
  }
}

function refuseUnfinished({ stop }: Reply): void {
  const smaller =
    'Nothing was written. Lower limits.prompt_tokens in .wiki/config.yaml, so that less is asked at once, or try another --model.';
  if (stop === 'cut')
    throw new WikiError('reply-cut', "The model's reply was cut off at its output limit (max_tokens).", smaller);
  if (stop === 'context-full')
    throw new WikiError('context-full', "The request did not fit in the model's context.", smaller);
  if (stop === 'refused')
    throw new WikiError(
      'model-refused',
      'The model refused the request.',
      'Nothing was written. Check what the text holds, or try another --model or --provider.',
    );
}
