import { readFileSync } from 'node:fs';
import { jsonIn } from '../../collections.ts';
import { recordOf, recordsOf, stringOf } from '../../sources/readers/json-data.ts';
import { maskSecrets } from '../../text/secrets.ts';
import { digest } from '../../vault/vault.ts';
import type { Conversation, Turn } from '../../workflows/capture/spool.ts';

/** A conversation that has ended. */
export interface Ended {
  session: string;
  /** The folder in which it was held. */
  cwd: string;
  transcript: string;
}

/** Records that neither side said: injected context, subagents, summaries of earlier turns, and failures. */
const NOT_SAID = ['isMeta', 'isSidechain', 'isCompactSummary', 'isVisibleInTranscriptOnly', 'isApiErrorMessage'];
const NOISE =
  /<(system-reminder|command-(?:name|message|args|contents)|local-command-\w+|bash-(?:input|stdout|stderr)|task-notification|ide_\w+|user-prompt-submit-hook)>.*?<\/\1>|^\[Request interrupted by user[^\]\n]*\]$/gms;

export function readConversation({ session, cwd, transcript }: Ended): Conversation {
  return {
    session: maskSecrets(session),
    project: maskSecrets(cwd.split(/[/\\]/).findLast(Boolean) ?? ''),
    ended: new Date().toISOString(),
    turns: turnsIn(readFileSync(transcript), session),
  };
}

/** What was said in a Claude Code transcript. The format is not stable, so whatever is not understood is passed over. */
function turnsIn(transcript: Buffer, session: string): Turn[] {
  const turns = new Map<string, Turn>();
  let previous = session;
  let previousLine = '';
  for (const line of linesOf(transcript)) {
    if (line === previousLine) continue;
    previousLine = line;
    const record = recordIn(line);
    const text = textOf(record);
    if (!text) continue;
    const speaker = record.type === 'assistant' ? 'Claude' : 'User';
    const at = stringOf(record.timestamp) || undefined;
    // With nothing else to go by, a message is known by all that came before it.
    const id = digest(JSON.stringify([stringOf(record.uuid) || at || previous, speaker, text]), 16);
    if (!turns.has(id)) turns.set(id, { id, speaker, text, at });
    previous = id;
  }
  return [...turns.values()];
}

/** One at a time, since a transcript can be longer than a string may be. */
function* linesOf(bytes: Buffer): Generator<string> {
  for (let start = 0; start < bytes.length; ) {
    const found = bytes.indexOf(10, start);
    const end = found === -1 ? bytes.length : found;
    yield bytes.toString('utf8', start, end);
    start = end + 1;
  }
}

/** Empty for text that is not a JSON object, such as a line that is still being written. */
export function recordIn(json: string): Record<string, unknown> {
  return recordOf(jsonIn(json.trim()));
}

function textOf(record: Record<string, unknown>): string {
  const content = contentOf(record);
  const blocks = typeof content === 'string' ? [{ type: 'text', text: content }] : recordsOf(content);
  const said = blocks
    .filter(({ type }) => type === 'text')
    .map(({ text }) => withoutControls(stringOf(text)).replace(NOISE, '').trim())
    .filter(Boolean);
  return maskSecrets(said.join('\n\n'));
}

function contentOf(record: Record<string, unknown>): unknown {
  const [message, attachment] = [recordOf(record.message), recordOf(record.attachment)];
  const isHuman = [record, attachment].every(({ origin }) => (recordOf(origin).kind ?? 'human') === 'human');
  if (message.model === '<synthetic>' || NOT_SAID.some((flag) => record[flag] || attachment[flag])) return undefined;
  if (record.type === 'assistant' || (record.type === 'user' && isHuman)) return message.content;
  // What the user types while Claude is at work.
  return attachment.type === 'queued_command' && isHuman ? attachment.prompt : undefined;
}

/** Done before masking, as a colour code inside a pasted key would hide it. */
function withoutControls(text: string): string {
  return text.replace(/\r\n?/g, '\n').replace(/(?![\n\t])\p{Cc}(\[[\d;]*m)?/gu, '');
}
