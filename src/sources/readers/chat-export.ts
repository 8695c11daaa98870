import { textOfFile } from '../decode.ts';
import { corruptSource, unsupportedFormat, wrongContent } from '../failures.ts';
import type { PartialReading } from '../reading.ts';
import { isSlackExport, slackDraft } from '../slack.ts';
import { readChats } from './chats.ts';
import type { Reader, UnreadFile } from './index.ts';
import { parseJson } from './json-data.ts';

/** Any zip that no other reader is sure of: it is an export of Slack, ChatGPT or Claude, or it is refused by name. */
export const claim: Reader['claim'] = ({ archive }) => archive && 'maybe';

export async function read({ name, archive }: UnreadFile): Promise<PartialReading> {
  if (!archive) throw wrongContent(name);
  const { paths } = archive;
  if (isSlackExport(paths))
    return slackDraft(name, await archive.files(paths.filter((path) => path.endsWith('.json'))));
  // A large export comes as conversations-000.json, conversations-001.json and so on.
  const chats = paths.filter((path) => /(^|\/)conversations(-\d+)?\.json$/.test(path)).sort();
  const files = [...(await archive.files(chats))];
  const draft = readChats(files.flatMap(([path, file]) => parseJson(`${name} (${path})`, textOfFile(file))));
  if (draft) return draft;
  if (paths.some((path) => path.startsWith('xl/')))
    throw unsupportedFormat(name, 'an Excel workbook', 'Save each sheet as CSV.');
  if (paths.some((path) => path.startsWith('ppt/'))) throw unsupportedFormat(name, 'a slide show', 'Save it as PDF.');
  if (paths.includes('content.xml'))
    throw unsupportedFormat(name, 'an OpenDocument file', 'Save it as DOCX, PDF or CSV.');
  if (/\.(docx|epub)$/i.test(name)) throw corruptSource(name, 'its main part is missing');
  throw unsupportedFormat(
    name,
    'a zip that is not a Slack, ChatGPT or Claude export',
    'Unpack it, and ingest the folder.',
  );
}
