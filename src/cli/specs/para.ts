import { type CommandSpec, MODEL_WRITES, WRITES } from '../spec.ts';

export const PARA_COMMANDS: CommandSpec[] = [
  {
    usage: 'capture [text...]',
    group: 'Workflows',
    summary: "Add an idea to the inbox, or a line to today's note",
    details:
      'It calls no model. The text is - for standard input. Outside the vault, set WIKI_VAULT or `vault` in your own config.',
    examples: [
      'wiki capture "try a wood ash glaze"',
      'wiki capture --daily "kiln reached 1240 °C"',
      'pbpaste | wiki capture -',
    ],
    options: [
      { flags: '--daily', help: "append to today's note instead" },
      { flags: '--hook', help: "save the conversation that a Claude Code hook's JSON on standard input names" },
      ...WRITES,
    ],
    load: () => import('../commands/capture.ts'),
  },
  {
    usage: 'distill [idea...]',
    group: 'Workflows',
    summary: 'Turn an inbox idea into a brief and next steps',
    details:
      'The idea is its number, or some of its words. With none, it lists the inbox, and on a terminal lets you pick. With no model, the brief is the related pages and passages, and you say where it goes.',
    examples: [
      'wiki distill',
      'wiki distill 2',
      'wiki distill "ash glaze" --to "Projects/Ash glaze"',
      'wiki distill --all --web',
    ],
    options: [
      { flags: '--all', help: 'every idea, one commit each' },
      { flags: '--to <path>', help: 'the project, area, page or folder that it goes to, new or not' },
      { flags: '--web', help: "also research it with Anthropic's web search, saved as a source" },
      ...MODEL_WRITES,
    ],
    load: () => import('../commands/distill.ts'),
  },
  {
    usage: 'new <kind> <name...>',
    group: 'Workflows',
    summary: 'Start a project, an area or a decision record',
    details: 'The kind is project, area or decision. A file such as .wiki/templates/project.md overrides the template.',
    examples: [
      'wiki new project Shed --goal "A dry place for the kiln" --due 2031-09-01',
      'wiki new area Studio',
      'wiki new decision "Fire with gas" --supersedes ADR-001',
    ],
    actions: ['project', 'area', 'decision'],
    options: [
      { flags: '--goal <text>', help: 'what the project or area is for' },
      { flags: '--due <date>', help: 'when the project should be done' },
      { flags: '--supersedes <page>', kind: 'list', help: 'a decision that this one replaces; repeatable' },
      { flags: '--expires <date>', help: 'when the decision must be looked at again' },
      ...WRITES,
    ],
    load: () => import('../commands/new.ts'),
  },
  {
    usage: 'daily',
    group: 'Workflows',
    summary: "Make today's note, and show what is waiting",
    details:
      "It shows the previous note's captures, the pending sources, and the tasks that are due. The note goes where Obsidian's Daily notes settings say, else in raw/journals/.",
    examples: ['wiki daily'],
    options: WRITES,
    load: () => import('../commands/daily.ts'),
  },
  {
    usage: 'archive <name...>',
    group: 'Workflows',
    summary: 'Move a project, an area or a page to the archive, with every link intact',
    examples: ['wiki archive Shed', 'wiki archive Shed --lessons', 'wiki archive Shed --restore'],
    options: [
      { flags: '--lessons', help: 'first have the model carry what is reusable into Resources' },
      { flags: '--restore', help: 'bring it back from the archive' },
      ...MODEL_WRITES,
    ],
    load: () => import('../commands/archive.ts'),
  },
  {
    usage: 'tasks [action] [text...]',
    group: 'Look-ups',
    summary: 'List open tasks by due date; add one, or tick one',
    details:
      'The action is add or done. A task to tick is named by its number in the list, by path:line, or by some of its words.',
    examples: [
      'wiki tasks',
      'wiki tasks --project Shed',
      'wiki tasks add "Buy timber" --project Shed --due 2031-05-01',
      'wiki tasks done timber',
    ],
    actions: ['add', 'done'],
    options: [
      { flags: '--project <name>', help: 'one project or area' },
      { flags: '--due <date>', help: 'with add, when it is due' },
      { flags: '--all', help: 'list finished tasks too' },
      ...WRITES,
    ],
    load: () => import('../commands/tasks.ts'),
  },
  {
    usage: 'move <old> <new>',
    group: 'Upkeep',
    summary: 'Rename or move a page, a file or a folder, and mend its links',
    details: 'A bare new name stays in the same folder. Every link reaches the same file afterwards as before.',
    examples: ['wiki move Kiln "Electric kiln"', 'wiki move Kiln Resources/Equipment/'],
    options: WRITES,
    load: () => import('../commands/move.ts'),
  },
  {
    usage: 'merge <from> <into>',
    group: 'Upkeep',
    summary: 'Join two pages on one subject, dropping nothing',
    details:
      'The text, footnotes and properties of the first go to the second, its name becomes an alias, and its links follow.',
    examples: ['wiki merge "Biscuit firing" "Bisque firing"'],
    options: WRITES,
    load: () => import('../commands/merge.ts'),
  },
];
