import type { Command, CommandModule, CommandSpec, Group } from '../spec.ts';

type Line = [name: string, load: () => Promise<CommandModule>, summary: string];

// The summaries are here so that `wiki --help` loads no command. Help lists them in this order.
// biome-ignore format: one line for each command
const GROUPS: Record<Group, Line[]> = {
  Workflows: [
    ['init', () => import('./init.ts'), 'Make a vault, or adopt a folder of notes'],
    ['ingest', () => import('./ingest.ts'), 'Weave sources into cited pages, one commit each'],
    ['query', () => import('./query.ts'), 'Answer a question, with quotes that code has checked'],
    ['lint', () => import('./lint.ts'), 'Check links, properties, quotations and dates, and repair what is safe'],
    ['edit', () => import('./edit.ts'), 'Correct the wiki in your own words, and approve the diff'],
    ['capture', () => import('./capture.ts'), "Add an idea to the inbox, or a line to today's note"],
    ['distill', () => import('./distill.ts'), 'Turn an inbox idea into a brief and next steps'],
    ['new', () => import('./new.ts'), 'Start a project, an area or a decision record'],
    ['daily', () => import('./daily.ts'), "Make today's note, and show what is waiting"],
    ['archive', () => import('./archive.ts'), 'Move a project, an area or a page to the archive, with every link intact'],
  ],
  'Look-ups': [
    ['status', () => import('./status.ts'), 'Show what the vault holds, what is waiting, and what is misconfigured'],
    ['history', () => import('./history.ts'), 'List runs with their cost, or show what one changed'],
    ['search', () => import('./search.ts'), 'Find pages and sources, with no model'],
    ['show', () => import('./show.ts'), 'Read a page or a source, with its backlinks'],
    ['graph', () => import('./graph.ts'), 'Show links and typed relations, around a page or in the whole vault'],
    ['gaps', () => import('./gaps.ts'), 'Show what the wiki should learn next'],
    ['tasks', () => import('./tasks.ts'), 'List open tasks by due date; add one, or tick one'],
  ],
  Upkeep: [
    ['undo', () => import('./undo.ts'), 'Take a run back, with a new commit'],
    ['completion', () => import('./completion.ts'), 'Print a completion script for bash, zsh or fish'],
    ['apply', () => import('./apply.ts'), 'Put a changeset from anywhere through the gate, and commit it'],
    ['eval', () => import('./eval.ts'), 'Measure search and answers on your own questions'],
    ['review', () => import('./review.ts'), 'List proposals, show one, and accept or reject it'],
    ['forget', () => import('./forget.ts'), 'Remove what rests on one source alone'],
    ['move', () => import('./move.ts'), 'Rename or move a page, a file or a folder, and mend its links'],
    ['merge', () => import('./merge.ts'), 'Join two pages on one subject, dropping nothing'],
    ['sync', () => import('./sync.ts'), 'Commit your edits, then pull and push if the vault has a remote'],
    ['export', () => import('./export.ts'), 'Write the wiki out for the web or for other tools'],
  ],
  Services: [
    ['watch', () => import('./watch.ts'), 'Ingest sources as they land in raw/'],
    ['schedule', () => import('./schedule.ts'), 'Run a command from cron'],
    ['mcp', () => import('./mcp.ts'), 'Serve the vault to coding agents over MCP'],
    ['connect', () => import('./connect.ts'), 'Set a coding agent up to use the vault'],
    ['serve', () => import('./serve.ts'), 'Read, search, ask and review in a browser'],
  ],
};

export const COMMANDS: Command[] = Object.entries(GROUPS).flatMap(([group, lines]) =>
  lines.map(([name, load, summary]) => ({ name, group: group as Group, summary, load })),
);

/** Every command with its spec, for completion and the reference. It loads all of their code. */
export function describeCommands(): Promise<(Command & CommandSpec)[]> {
  return Promise.all(COMMANDS.map(async (command) => ({ ...command, ...(await command.load()).spec })));
}
