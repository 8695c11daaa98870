import { WikiError } from '../errors.ts';
import type { ModelClient } from './client.ts';
import type { Attachment, Message, Part, Provider, Reply } from './provider.ts';
import type { ReplyFormat } from './reply-format.ts';

const MOST_LOOK_UPS = 3;
const MOST_REPAIRS = 2;
const LAST_READING = 'That was the last round of reading. Decide now, with "read" and "search" empty.';
const NO_MORE_READING =
  'There are no more rounds of reading. Decide with what you have, with "read" and "search" empty.';

/** A reply is accepted, or goes back with its faults. */
export type Judgement<R> = { result: R } | { faults: string[] };

export interface ModelTask<T> {
  system: Part[];
  parts: Part[];
  attachments?: Attachment[];
  format: ReplyFormat<T>;
  /** If the reply only asks for more to read, a function that fetches it. */
  lookUp?(reply: T): (() => Promise<string>) | undefined;
}

/** The model's last reply still had faults. */
export class RepairsExhausted extends WikiError {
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

/** The messages about one task. It allows three rounds of further reading, and two repairs. */
export class ModelChat<T> {
  /** The latest reply, as it was sent. */
  lastText?: string;
  private readonly client: ModelClient;
  private readonly provider: Provider;
  private readonly task: ModelTask<T>;
  private readonly messages: Message[];
  private lookUps = 0;
  private repairs = 0;

  constructor(client: ModelClient, provider: Provider, task: ModelTask<T>) {
    this.client = client;
    this.provider = provider;
    this.task = task;
    this.messages = [{ role: 'user', parts: task.parts, attachments: task.attachments }];
  }

  /** The next reply that has the right format and asks for nothing more to read. */
  async ask(): Promise<T> {
    const { system, format, lookUp } = this.task;
    for (;;) {
      const reply = await this.client.complete(this.provider, {
        system,
        messages: this.messages,
        schema: format.schema,
      });
      refuseUnfinished(reply);
      this.lastText = reply.text;
      this.messages.push({ role: 'assistant', text: reply.text, native: reply.native });
      const parsed = format.parse(reply.text);
      if ('faults' in parsed) {
        this.sendBack(parsed.faults, '', 'invalid-reply');
        continue;
      }
      const fetchMore = lookUp?.(parsed.value);
      if (!fetchMore) return parsed.value;
      if (++this.lookUps > MOST_LOOK_UPS) this.sendBack([NO_MORE_READING]);
      else this.say(await fetchMore(), this.lookUps === MOST_LOOK_UPS ? LAST_READING : '');
    }
  }

  /** Asks for a repair with the next `ask`, or throws if there have been two. `shown` is what the model needs to make it. */
  sendBack(faults: string[], shown = '', code = 'refused'): void {
    this.client.tracer.note({ event: 'faults', faults });
    if (this.repairs++ === MOST_REPAIRS) throw new RepairsExhausted(code, faults);
    const list = faults.map((fault) => `- ${fault}`).join('\n');
    this.say(
      'Code checked your reply and kept none of it:',
      list,
      shown,
      'Send the whole reply again, with these mended.',
    );
  }

  private say(...paragraphs: string[]): void {
    this.messages.push({ role: 'user', parts: [{ text: paragraphs.filter(Boolean).join('\n\n') }] });
  }
}

/** Asks until `judge` accepts a reply. For a reply that changes nothing in the vault, such as an answer or a verdict. */
export async function ask<T, R>(
  client: ModelClient,
  provider: Provider,
  task: ModelTask<T> & { judge(reply: T): Promise<Judgement<R>> | Judgement<R> },
): Promise<R> {
  const chat = new ModelChat(client, provider, task);
  for (;;) {
    const judgement = await task.judge(await chat.ask());
    if ('result' in judgement) return judgement.result;
    chat.sendBack(judgement.faults);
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
