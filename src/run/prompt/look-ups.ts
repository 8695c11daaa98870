// Answers a reply that asks to see more before it writes: its `call`, `read` and `search`.

import { pagesMeant } from '../../gate/place.ts';
import { tokensIn } from '../../model/budget.ts';
import type { Calls } from '../../model/reply-format.ts';
import { search } from '../../search/search.ts';
import type { PromptContext } from './context.ts';

const MOST_ANSWERS = 12;

type LookUp = { read: string[]; search: string[] } & Calls;

/** If a reply asks for more, a function that fetches it. */
export function lookUpFor(context: PromptContext, reply: LookUp): (() => Promise<string>) | undefined {
  return reply.read.length + reply.search.length + (reply.call?.length ?? 0) > 0
    ? () => lookUp(context, reply)
    : undefined;
}

async function lookUp(context: PromptContext, { read, search: queries, call = [] }: LookUp): Promise<string> {
  const results = (await context.live?.callAll(call)) ?? [];
  const asked = [
    ...results.map(
      (result) => async (tokens: number) => (typeof result === 'string' ? result : context.showResult(result, tokens)),
    ),
    ...read.map((name) => (tokens: number) => answerRead(context, name, tokens)),
    ...queries.map((query) => (tokens: number) => answerSearch(context, query, tokens)),
  ].slice(0, MOST_ANSWERS);
  const answers: string[] = [];
  let room = context.options.budget.lookUp;
  for (const [index, answer] of asked.entries()) {
    answers.push(await answer(Math.max(room / (asked.length - index), room / 2)));
    room -= tokensIn(answers.at(-1) ?? '');
  }
  return answers.join('\n\n');
}

async function answerRead(context: PromptContext, written: string, tokens: number): Promise<string> {
  const { draft } = context;
  const find = (name: string): string[] => {
    const file = draft.resolver.resolve(name, draft.vault.layout.index);
    const pages = pagesMeant(draft, name);
    return (file && (name.includes('/') || pages.length === 0) ? [file] : pages).filter((path) =>
      context.mayShow(path),
    );
  };
  const bare = written.replace(/^\[\[|(\|.*)?\]\]$/g, '');
  const [name = '', heading = ''] = find(bare).length > 0 ? [bare] : bare.split(/#(.*)/s);
  const [path] = find(name);
  return path ? context.showAsked(path, heading, tokens) : `There is no page or source "${written}".`;
}

async function answerSearch(context: PromptContext, query: string, tokens: number): Promise<string> {
  const { only, tracer } = context.options;
  const hits = await search(context.draft.catalog, query, { limit: 8, only });
  tracer?.note({ event: 'retrieved', query, results: hits.map(({ path, score }) => ({ path, score })) });
  if (hits.length === 0) return `The search for "${query}" found nothing.`;
  const found = hits.map(({ path }) => path);
  return `The search for "${query}" found: ${found.join('; ')}.\n\n${await context.show(found, tokens, query)}`;
}
