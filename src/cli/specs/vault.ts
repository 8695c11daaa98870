import { type CommandSpec, WRITES } from '../spec.ts';

export const VAULT_COMMANDS: CommandSpec[] = [
  {
    usage: 'init [dir]',
    group: 'Workflows',
    summary: 'Make a vault, or adopt a folder of notes',
    details:
      'Makes the folders, AGENTS.md, the index, the log, the inbox, a git repository and a first commit. It never overwrites a file, so running it again is harmless.',
    examples: ['wiki init my-vault', 'wiki init ~/Documents/Notes'],
    options: [],
    load: () => import('../commands/init.ts'),
  },
  {
    usage: 'status',
    group: 'Look-ups',
    summary: 'Show what the vault holds, what is waiting, and what is misconfigured',
    examples: ['wiki status'],
    options: [],
    load: () => import('../commands/status.ts'),
  },
  {
    usage: 'history [run]',
    group: 'Look-ups',
    summary: 'List runs with their cost, or show what one changed',
    details:
      'A run is named by its commit. For one run, it shows the sentences that were added, reworded and removed, each with its quotes.',
    examples: ['wiki history', 'wiki history 3f9c2ab', 'wiki history 3f9c2ab --trace'],
    options: [
      { flags: '--limit <n>', kind: 'count', help: 'how many runs to list (default: 50)' },
      { flags: '--trace', help: "show the run's retrieval, prompts, replies, faults, tokens and timings" },
    ],
    load: () => import('../commands/history.ts'),
  },
  {
    usage: 'undo [run]',
    group: 'Upkeep',
    summary: 'Take a run back, with a new commit',
    details:
      'With no run, it takes back the latest that changed pages. Later edits are kept; if they overlap the run, it refuses and names the page. Sources stay in raw/ and become pending again.',
    examples: ['wiki undo', 'wiki undo 3f9c2ab --dry-run'],
    options: WRITES,
    load: () => import('../commands/undo.ts'),
  },
  {
    usage: 'completion <shell>',
    group: 'Upkeep',
    summary: 'Print a completion script for bash, zsh or fish',
    examples: ['eval "$(wiki completion bash)"', 'wiki completion fish > ~/.config/fish/completions/wiki.fish'],
    actions: ['bash', 'zsh', 'fish'],
    options: [],
    load: () => import('../commands/completion.ts'),
  },
];
