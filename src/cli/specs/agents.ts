import type { CommandSpec, OptionSpec } from '../spec.ts';

const ALLOW_WRITES: OptionSpec = {
  flags: '--allow-writes',
  help: "add the tools pending, prepare_ingest and apply, so that the agent's own model can write pages",
};

export const AGENT_COMMANDS: CommandSpec[] = [
  {
    usage: 'mcp',
    group: 'Services',
    summary: 'Serve the vault to coding agents over MCP',
    details:
      'The tools are index, search, read, query, graph, tasks, expiring and capture, of which only capture writes. It talks over standard input and output, or with --http at /mcp. HTTP needs a key: WIKI_API_KEY, or one that is made and printed at the start.',
    examples: ['wiki mcp --vault ~/notes', 'wiki mcp --allow-writes', 'wiki mcp --http --port 8080'],
    options: [
      { flags: '--http', help: 'serve Streamable HTTP, to many clients at once' },
      { flags: '--host <address>', help: 'the address to listen on (default: 127.0.0.1)' },
      { flags: '--port <n>', help: 'the port; 0 takes any free one (default: 7421)' },
      ALLOW_WRITES,
    ],
    load: () => import('../commands/mcp.ts'),
  },
  {
    usage: 'connect <client>',
    group: 'Services',
    summary: 'Set a coding agent up to use the vault',
    details:
      'For claude-code, it registers the MCP server and a hook that captures each conversation, and adds a paragraph to your CLAUDE.md. Your other settings stay as they are. For opencode, codex, cursor and claude-desktop, it prints what to add.',
    examples: ['wiki connect claude-code', 'wiki connect claude-code --remove', 'wiki connect cursor'],
    options: [
      { flags: '--print', help: 'show the settings, and change nothing' },
      { flags: '--remove', help: 'take out what was added' },
      ALLOW_WRITES,
    ],
    actions: ['claude-code', 'opencode', 'codex', 'cursor', 'claude-desktop'],
    load: () => import('../commands/connect.ts'),
  },
];
