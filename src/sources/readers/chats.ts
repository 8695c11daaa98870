import { oneLine } from '../../text/plain.ts';
import { readDate, utcMinute } from '../dates.ts';
import type { PartialReading, TextRun } from '../reading.ts';
import { listOf, recordOf, recordsOf, stringOf } from './json-data.ts';

type Fields = Record<string, unknown>;

interface Conversation {
  title: string;
  day?: string;
  turns: { speaker: string; text: string }[];
}

/** A ChatGPT or Claude export, or nothing if the data is neither. Only what the two sides said is kept. */
export function readChats(data: unknown[]): PartialReading | undefined {
  const records = recordsOf(data);
  const claude = records.filter((record) => Array.isArray(record.chat_messages));
  const chatGpt = records.filter((record) =>
    recordsOf(Object.values(recordOf(record.mapping))).some((node) => 'message' in node),
  );
  if (!claude.length && !chatGpt.length) return undefined;
  const conversations = [...claude.map(fromClaude), ...chatGpt.map(fromChatGpt)]
    .map((conversation) => ({ ...conversation, turns: conversation.turns.filter(({ text }) => text.trim()) }))
    .filter(({ turns }) => turns.length)
    // Oldest first, so that a later conversation can correct an earlier one.
    .sort((a, b) => (a.day ?? '').localeCompare(b.day ?? ''));
  const alone = conversations.length === 1;
  const passages = conversations.flatMap(({ title, day, turns }) => {
    const heading = oneLine(title).slice(0, 120) || 'Untitled';
    return turns.map(
      ({ speaker, text }, index): TextRun => ({
        text: `${index ? '' : `# ${heading}${day ? ` (${day})` : ''}\n\n`}**${speaker}:**${/^\s*[#`|>*\d-]/.test(text) ? '\n\n' : ' '}${text.trim()}`,
        label: `${alone ? '' : `${heading}, `}message ${index + 1}`,
      }),
    );
  });
  const [format, assistant] = claude.length ? ['claude', 'Claude'] : ['chatgpt', 'ChatGPT'];
  const title = (alone && conversations[0]?.title) || `${assistant} conversations`;
  return { format, passages, title, date: conversations.at(-1)?.day };
}

function fromClaude(record: Fields): Conversation {
  const turns = recordsOf(record.chat_messages).map((message) => {
    // `text` has the thinking and the tool calls mixed in, so it serves only where there are no blocks.
    const blocks = recordsOf(message.content);
    const said = blocks.length ? blocks.filter(({ type }) => type === 'text').map(({ text }) => text) : [message.text];
    const pasted = recordsOf(message.attachments).map((file) => file.extracted_content);
    return { speaker: message.sender === 'human' ? 'User' : 'Claude', text: paragraphs([...said, ...pasted]) };
  });
  return { title: stringOf(record.name), day: readDate(stringOf(record.created_at)).date, turns };
}

function fromChatGpt(record: Fields): Conversation {
  const turns = shownBranch(record).flatMap((message) => {
    const { role } = recordOf(message.author);
    const hidden = recordOf(message.metadata).is_visually_hidden_from_conversation;
    if (hidden || (role !== 'user' && role !== 'assistant') || stringOf(message.recipient, 'all') !== 'all') return [];
    const parts = listOf(recordOf(message.content).parts).map((part) => stringOf(part, recordOf(part).text));
    // Private-use characters fence the ids of search results, which mean nothing outside the app.
    const text = paragraphs(parts).replace(/\ue200[^\ue200\ue201]*\ue201/g, '');
    return { speaker: role === 'user' ? 'User' : 'ChatGPT', text };
  });
  return { title: stringOf(record.title), day: utcMinute(Number(record.create_time))?.slice(0, 10), turns };
}

/** Edits and regenerated answers make a tree. The conversation is the path to the node that was last on screen. */
function shownBranch(record: Fields): Fields[] {
  const unvisited = new Map(Object.entries(recordOf(record.mapping)));
  const messages: Fields[] = [];
  const current = stringOf(record.current_node);
  let id = unvisited.has(current) ? current : ([...unvisited.keys()].at(-1) ?? '');
  while (unvisited.has(id)) {
    const node = recordOf(unvisited.get(id));
    unvisited.delete(id);
    messages.push(recordOf(node.message));
    id = stringOf(node.parent);
  }
  return messages.reverse();
}

function paragraphs(values: unknown[]): string {
  return values
    .map((value) => stringOf(value).trim())
    .filter(Boolean)
    .join('\n\n');
}
