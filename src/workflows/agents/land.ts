import { existsSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Draft } from '../../change/draft.ts';
import type { Run } from '../../change/runs.ts';
import { sourceLink } from '../../change/source-link.ts';
import { transact } from '../../change/transaction.ts';
import { explain } from '../../errors.ts';
import { clip } from '../../markdown/summary.ts';
import { yamlScalar } from '../../markdown/yaml-text.ts';
import { queueLine } from '../../vault/daily.ts';
import { localDate } from '../../vault/dates.ts';
import { readSettings } from '../../vault/files.ts';
import { freePath, noteName, safeName } from '../../vault/names.ts';
import { digest } from '../../vault/vault.ts';
import { appendToDailyNote } from '../para/daily-note.ts';
import { notice, type Session, writeOptions } from '../session.ts';
import { nameFrom } from '../user-text.ts';
import { SAVED_TURNS, spooledFiles } from './spool.ts';
import { type Conversation, recordIn, type Turn } from './transcript.ts';

/** Commits the conversations that wait in the spool. What cannot be committed yet stays there, and is only a notice. */
export async function landConversations(session: Session): Promise<void> {
  for (const file of spooledFiles(session.vault.root)) {
    try {
      await land(session, file);
    } catch (error) {
      const { code, message } = explain(error);
      if (code === 'interrupted') throw error;
      return notice(session, `A captured conversation waits to be saved. ${message}`);
    }
  }
}

async function land(session: Session, file: string): Promise<void> {
  const text = readSettings(file);
  // Another process has just landed it.
  if (text === undefined) return;
  const conversation = recordIn(text) as unknown as Conversation;
  if (!Array.isArray(conversation.turns)) {
    renameSync(file, `${file}.damaged`);
    return notice(session, `Warning: a captured conversation is damaged, and was set aside as ${file}.damaged.`);
  }
  const options = writeOptions(session, { pageless: true });
  const { changes } = await transact(session.vault, (draft) => save(draft, conversation), options);
  rmSync(file, { force: true });
  if (changes[0]) notice(session, `Saved a captured conversation as ${changes[0].path}.`);
}

function save(draft: Draft, conversation: Conversation): Run | undefined {
  const { root, layout } = draft.vault;
  const saved = savedIds(root);
  const turns = conversation.turns.filter(({ id }) => !saved.has(id));
  if (turns.length === 0) return undefined;

  const { project, session, ended } = conversation;
  const opening = conversation.turns.find(({ speaker }) => speaker === 'User')?.text ?? 'Conversation';
  const isResumed = turns.length < conversation.turns.length;
  const title = `${nameFrom(opening.slice(0, 1000))}${isResumed ? ' (continued)' : ''}`;
  const date = localDate(new Date(Date.parse(turns.at(-1)?.at ?? '') || ended));
  const name = safeName(`${date} ${[clip(project, 40), title].filter(Boolean).join(' - ')}`);
  const path = freePath(`${layout.raw}/conversations/${name}`, '.md', (candidate) => draft.exists(candidate));
  draft.write(path, noteOf({ title, date, project, session }, turns));
  const ids = `${turns.map(({ id }) => id).join('\n')}\n`;
  draft.write(`${SAVED_TURNS}/${date}-${digest(ids, 12)}.txt`, ids);
  const link = sourceLink(path, noteName(path));
  appendToDailyNote(draft, queueLine(link));
  return { op: 'capture', subject: `Conversation: ${title}`, notes: [`Saved ${link}`] };
}

function savedIds(root: string): Set<string> {
  const folder = join(root, SAVED_TURNS);
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return new Set(names.flatMap((name) => readSettings(join(folder, name))?.split(/\s+/) ?? []));
}

function noteOf(properties: Record<string, string>, turns: Turn[]): string {
  const lines = Object.entries(properties).flatMap(([key, value]) => (value ? `${key}: ${yamlScalar(value)}` : []));
  // A heading for each speaker, so that search and the parts of a long ingest keep who said what.
  const said = turns.map(({ speaker, text }, at) =>
    speaker === turns[at - 1]?.speaker ? text : `## ${speaker}\n\n${text}`,
  );
  return `---\n${lines.join('\n')}\n---\n${said.join('\n\n')}\n`;
}
