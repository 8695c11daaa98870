import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { appendToDailyNote } from '../../change/daily-note.ts';
import type { Draft } from '../../change/draft.ts';
import type { Run } from '../../change/runs.ts';
import { sourceLink } from '../../change/source-page.ts';
import { transact } from '../../change/transaction.ts';
import { jsonIn } from '../../collections.ts';
import { explain } from '../../errors.ts';
import { yamlScalar } from '../../markdown/frontmatter/yaml-text.ts';
import { notice, type Session, writeOptions } from '../../run/session.ts';
import { nameFrom } from '../../run/user-text.ts';
import { clip } from '../../text/plain.ts';
import { queueLine } from '../../vault/daily.ts';
import { localDate } from '../../vault/dates.ts';
import { namesIn, readSettings } from '../../vault/files.ts';
import { freePath, noteName, safeName } from '../../vault/names.ts';
import { digest } from '../../vault/vault.ts';
import { type Conversation, SAVED_TURNS, spooledFiles, type Turn } from './spool.ts';

/** Commits the conversations that wait in the spool. What cannot be committed yet stays there, and is only a notice. */
export async function commitSpooled(session: Session): Promise<void> {
  for (const file of spooledFiles(session.vault.root)) {
    try {
      await commitConversation(session, file);
    } catch (error) {
      const { code, message } = explain(error);
      if (code === 'interrupted') throw error;
      return notice(session, `A captured conversation waits to be saved. ${message}`);
    }
  }
}

async function commitConversation(session: Session, file: string): Promise<void> {
  const text = readSettings(file);
  // Another process has just committed it.
  if (text === undefined) return;
  const conversation = jsonIn<Conversation>(text);
  if (!Array.isArray(conversation?.turns)) {
    renameSync(file, `${file}.damaged`);
    return notice(session, `Warning: a captured conversation is damaged, and was set aside as ${file}.damaged.`);
  }
  const { changes } = await transact(
    session.vault,
    (draft) => save(draft, conversation),
    writeOptions(session, { parts: [] }),
  );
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
  return new Set(namesIn(folder).flatMap((name) => readSettings(join(folder, name))?.split(/\s+/) ?? []));
}

function noteOf(properties: Record<string, string>, turns: Turn[]): string {
  const lines = Object.entries(properties).flatMap(([key, value]) => (value ? `${key}: ${yamlScalar(value)}` : []));
  // A heading for each speaker, so that search and the parts of a long ingest keep who said what.
  const said = turns.map(({ speaker, text }, at) =>
    speaker === turns[at - 1]?.speaker ? text : `## ${speaker}\n\n${text}`,
  );
  return `---\n${lines.join('\n')}\n---\n${said.join('\n\n')}\n`;
}
