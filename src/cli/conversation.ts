import { explain } from '../errors.ts';
import { spendingOf } from '../run/models.ts';
import type { Session } from '../run/session.ts';
import { edit } from '../workflows/edit/correct.ts';
import { type QueryRequest, type QueryResult, query, saveAnswer } from '../workflows/query/query.ts';
import { askApproval, editText } from './approval.ts';
import { openPrompter, type Prompter } from './input.ts';
import { answerText } from './output/answer.ts';
import { formatUsage } from './output/format.ts';
import { runText } from './output/run.ts';
import { badUsage, type Call } from './spec.ts';

const HELP = `Ask a question, and follow it up. Or:
  /save        file the last answer as a page
  /edit TEXT   correct the wiki in your own words
  /new         start on another subject
  /quit        leave (or Ctrl-D)`;

/** Questions and follow-ups at a prompt, until the user leaves. A failure ends one turn, not the conversation. */
export async function converse(
  call: Pick<Call, 'io' | 'terminal' | 'context'>,
  session: Session,
  scope: Omit<QueryRequest, 'question'>,
): Promise<void> {
  const { terminal } = call;
  const prompter = openPrompter(call);
  const turns: QueryResult[] = [];
  terminal.print(terminal.colors.dim(HELP));
  try {
    for (
      let line = await prompter.ask('\n? ');
      line !== undefined && !/^(\/(quit|exit|q)|quit|exit)$/.test(line);
      line = await prompter.ask('\n? ')
    ) {
      try {
        const said = line && (await takeTurn({ terminal, session, scope, prompter, turns }, line));
        terminal.clear();
        if (said) terminal.print(`\n${said}`);
      } catch (error) {
        if (session.signal?.aborted) throw error;
        terminal.complain(explain(error));
      }
    }
  } finally {
    prompter.close();
  }
  const spent = formatUsage(spendingOf(session).usage);
  if (spent) terminal.print(terminal.colors.dim(`In all: ${spent}`));
}

interface Conversation extends Pick<Call, 'terminal'> {
  session: Session;
  scope: Omit<QueryRequest, 'question'>;
  prompter: Prompter;
  turns: QueryResult[];
}

async function takeTurn({ terminal, session, scope, prompter, turns }: Conversation, line: string): Promise<string> {
  const [, command, text = ''] = /^\/(\w*)\s*(.*)$/.exec(line) ?? [];
  const last = turns.at(-1);
  if (command === undefined) {
    const result = await query(session, { ...scope, question: line, turns });
    turns.push(result);
    return (
      answerText(terminal, result) +
      (result.saved ? `\n\n${runText(terminal.colors, 'Save the answer', result.saved)}` : '')
    );
  }
  if (command === 'new') {
    turns.length = 0;
    return 'The earlier questions are set aside.';
  }
  if (command === 'save') {
    if (!last || last.status === 'unknown' || scope.asOf)
      throw badUsage('There is no current answer to save.', 'ask a question, and then /save');
    last.saved ??= await saveAnswer(session, last);
    return runText(terminal.colors, 'Save the answer', last.saved);
  }
  if (command !== 'edit' && command !== 'correct') return HELP;
  const context = last && `Q: ${last.question}\nA: ${last.answer}`;
  const report = await edit(session, {
    text,
    context,
    confirm: (trial) => askApproval(terminal, session.vault, prompter.ask, trial),
  });
  return editText(terminal, session.vault, report, !session.dryRun && !session.review);
}
