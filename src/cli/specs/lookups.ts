import { AS_OF, type CommandSpec, MAX_COST, TAG, WHERE } from '../spec.ts';

export const LOOKUP_COMMANDS: CommandSpec[] = [
  {
    usage: 'search [query...]',
    group: 'Look-ups',
    summary: 'Find pages and sources, with no model',
    details: 'Plain words work best, and nothing in a query is an operator. Filters work with no query too.',
    examples: [
      'wiki search how hot is a bisque firing',
      'wiki search --where type=decision --where "expires<2031-06-01"',
      'git diff --name-only | wiki search --touching -',
    ],
    options: [
      WHERE,
      TAG,
      {
        flags: '--touching <file>',
        help: 'only pages whose `paths` cover a changed file; one path a line, or - for standard input',
      },
      { flags: '--limit <n>', kind: 'count', help: 'the most results: 10, or 200 with no query' },
      AS_OF,
    ],
    load: () => import('../commands/search.ts'),
  },
  {
    usage: 'show <name...>',
    group: 'Look-ups',
    summary: 'Read a page or a source, with its backlinks',
    details:
      "Give a name, alias, title, id or path, and add #Section for one section. Piped, it prints the note's own markdown, and then its backlinks in a comment unless --quiet is given.",
    examples: ['wiki show Bisque firing', 'wiki show "Kiln#Cooling"', 'wiki show ADR-004 --open'],
    options: [{ flags: '--open', help: 'open it in Obsidian' }, AS_OF],
    load: () => import('../commands/show.ts'),
  },
  {
    usage: 'graph [name...]',
    group: 'Look-ups',
    summary: 'Show links and typed relations, around a page or in the whole vault',
    examples: [
      'wiki graph Kiln --depth 2',
      'wiki graph ADR-004 --impact',
      'wiki graph --format dot | dot -Tsvg > vault.svg',
    ],
    options: [
      { flags: '--impact', help: 'list all that depends on the page or implements it, directly or not' },
      { flags: '--depth <n>', kind: 'count', help: 'how many steps to go: 1, or any number with --impact' },
      {
        flags: '--format <name>',
        choices: ['tree', 'mermaid', 'dot'],
        help: 'print a tree, or the source of a diagram',
      },
      AS_OF,
    ],
    load: () => import('../commands/graph.ts'),
  },
  {
    usage: 'gaps',
    group: 'Look-ups',
    summary: 'Show what the wiki should learn next',
    details:
      'Lists questions that went unanswered, pages that are often asked about and rest on one source, open conflicts, and missing pages.',
    examples: ['wiki gaps', 'wiki gaps --limit 30 --json'],
    options: [{ flags: '--limit <n>', kind: 'count', help: 'the most of each kind: 10' }],
    load: () => import('../commands/gaps.ts'),
  },
  {
    usage: 'eval <file>',
    group: 'Upkeep',
    summary: 'Measure search and answers on your own questions',
    details:
      'Each line of the file is {"question": "…", "expect": ["path or name"], "answers": ["…"]}. "answers" is optional. An empty "expect" marks a question that should be refused. Give - for standard input.',
    examples: ['wiki eval questions.jsonl --min-recall 0.9', 'wiki eval questions.jsonl --answers --max-cost 2'],
    options: [
      { flags: '--min-recall <fraction>', help: 'exit with 1 if recall@5 is below this, from 0 to 1' },
      { flags: '--answers', help: 'also ask each question, and score answers and refusals' },
      MAX_COST,
    ],
    load: () => import('../commands/eval.ts'),
  },
];
