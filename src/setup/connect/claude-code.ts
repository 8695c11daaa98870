import { join, resolve } from 'node:path';
import { isRecord } from '../../collections.ts';
import { WikiError } from '../../errors.ts';
import { expandHome, homeOf } from '../../vault/home.ts';
import { quoteWord } from '../shell-words.ts';
import { GUIDANCE, jsonSetting, type Launch, SERVER_NAME, type Setting, serverCommand } from './clients.ts';
import {
  badSettings,
  editedJson,
  editedParagraph,
  type Fields,
  markedParagraph,
  replaceFile,
} from './settings-files.ts';

export interface FileOutcome {
  path: string;
  what: string;
  changed: boolean;
}

const WHAT = {
  servers: 'the MCP server',
  settings: 'the hook that captures conversations',
  memory: 'a paragraph for agents',
};

function filesOf(env: NodeJS.ProcessEnv): Record<keyof typeof WHAT, string> {
  const moved = env.CLAUDE_CONFIG_DIR && resolve(expandHome(env.CLAUDE_CONFIG_DIR, env));
  const folder = moved || join(homeOf(env), '.claude');
  return {
    servers: join(moved || homeOf(env), '.claude.json'),
    settings: join(folder, 'settings.json'),
    memory: join(folder, 'CLAUDE.md'),
  };
}

/** What `connectClaudeCode` would add to empty files. */
export function claudeCodeSettings(launch: Launch, env: NodeJS.ProcessEnv): Setting[] {
  const { servers, settings, memory } = filesOf(env);
  return [
    jsonSetting(servers, WHAT.servers, withServer(servers, {}, launch)),
    jsonSetting(settings, WHAT.settings, withHook(settings, {}, launch)),
    { path: memory, what: WHAT.memory, text: markedParagraph(GUIDANCE) },
  ];
}

/** Sets Claude Code up for this user, or with no `launch` takes that back. One bad file leaves all three as they were. */
export function connectClaudeCode(launch: Launch | undefined, env: NodeJS.ProcessEnv): FileOutcome[] {
  const { servers, settings, memory } = filesOf(env);
  const edits = [
    { path: servers, what: WHAT.servers, bytes: editedJson(servers, (json) => withServer(servers, json, launch)) },
    { path: settings, what: WHAT.settings, bytes: editedJson(settings, (json) => withHook(settings, json, launch)) },
    { path: memory, what: WHAT.memory, bytes: editedParagraph(memory, launch && GUIDANCE) },
  ];
  for (const { path, bytes } of edits) if (bytes) replaceFile(path, bytes);
  return edits.map(({ path, what, bytes }) => ({ path, what, changed: bytes !== undefined }));
}

function withServer(path: string, json: Fields, launch: Launch | undefined): Fields {
  const servers = json.mcpServers ?? {};
  if (!isRecord(servers)) throw badSettings(path, 'has an `mcpServers` that is not an object');
  const old = servers[SERVER_NAME];
  const own = isOwnServer(old) ? old : undefined;
  if (!launch) return own ? withKey(json, 'mcpServers', withKey(servers, SERVER_NAME, {})) : json;
  if (old && !own) {
    const message = `${path} already has another MCP server named "${SERVER_NAME}", so nothing was changed.`;
    throw new WikiError('name-taken', message, 'Rename or remove that server, and try again.');
  }
  // What the user added to the entry, such as `env`, stays.
  const server = { type: 'stdio', ...own, ...serverCommand(launch) };
  return withKey(json, 'mcpServers', withKey(servers, SERVER_NAME, server));
}

function isOwnServer(server: unknown): server is Fields {
  if (!isRecord(server) || !Array.isArray(server.args) || !server.args.includes('mcp')) return false;
  return server.args.includes('--vault') || /(^|[/\\])wiki(\.\w+)?$/.test(String(server.command));
}

function withHook(path: string, json: Fields, launch: Launch | undefined): Fields {
  const events = json.hooks ?? {};
  const groups = isRecord(events) && (events.SessionEnd ?? []);
  if (!isRecord(events) || !Array.isArray(groups))
    throw badSettings(path, 'has `hooks` in a form that wiki does not know');
  const words = launch && [launch.node, launch.script, 'capture', '--hook', '--vault', launch.vault];
  const command = words?.map(quoteWord).join(' ');
  const hooksIn = (group: unknown): unknown[] => (isRecord(group) && Array.isArray(group.hooks) ? group.hooks : []);
  const [first, ...more] = groups.flatMap(hooksIn).filter(isOwnHook);
  if (more.length === 0 && first?.command === command) return json;
  const others = groups.flatMap((group) => {
    if (!hooksIn(group).some(isOwnHook)) return [group];
    const hooks = hooksIn(group).filter((hook) => !isOwnHook(hook));
    return hooks.length > 0 ? [{ ...group, hooks }] : [];
  });
  const added = command ? [{ hooks: [{ type: 'command', command, timeout: 10 }] }] : [];
  return withKey(json, 'hooks', withKey(events, 'SessionEnd', [...others, ...added]));
}

function isOwnHook(hook: unknown): hook is Fields {
  return isRecord(hook) && /wiki.* capture --hook( |$)| capture --hook --vault /.test(String(hook.command));
}

/** An empty value takes the key out, so that removing leaves no empty shells behind. */
function withKey(fields: Fields, key: string, value: object): Fields {
  const { [key]: _, ...others } = fields;
  return Object.keys(value).length > 0 ? { ...fields, [key]: value } : others;
}
