import * as z from 'zod/mini';
import { optionalList, optionalText, quoteShape, replyFormat } from '../../model/reply-format.ts';

const fields = {
  read: optionalList(z.string(), 'Pages or sources to see before answering'),
  search: optionalList(z.string(), 'Searches to run before answering'),
  answer: optionalText('Markdown with [^q1] markers, or empty if the vault does not say'),
  quotes: optionalList(quoteShape),
  limitations: optionalText('What the evidence does not settle'),
  next_step: optionalText('What to read, ask or ingest next'),
};

const textOrList = z._default(z.union([z.string(), z.array(z.string())]), '');
const answerShape = z.object({ ...fields, limitations: textOrList, next_step: textOrList });

export type AnswerReply = z.infer<typeof answerShape>;

export const answerFormat = replyFormat(answerShape, z.object(fields));
