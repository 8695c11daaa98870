import { type CommandSpec, MODEL_WRITES } from '../spec.ts';

export const SOURCE_COMMANDS: CommandSpec[] = [
  {
    usage: 'ingest [paths...]',
    group: 'Workflows',
    summary: 'Weave sources into cited pages, one commit each',
    details:
      'A path is a file, a folder, a URL, or - for standard input. Anything from outside the vault is copied into raw/. With no path, it takes every pending source. An unchanged source costs no call.',
    examples: [
      'wiki ingest',
      'wiki ingest raw/articles/x.md --focus "firing temperatures"',
      'wiki ingest ~/Downloads/papers --estimate',
      'wiki ingest --jobs 4 --max-cost 5',
    ],
    options: [
      { flags: '--focus <text>', help: 'what matters to you in these sources' },
      { flags: '--estimate', help: 'show the calls, tokens and dollars that it would take, and send nothing' },
      { flags: '--jobs <n>', kind: 'count', help: 'how many sources may wait on the model at once (default: 1)' },
      { flags: '--force', help: 'read a source even if it is unchanged or was forgotten' },
      { flags: '--prompt', help: "print the request and the reply's schema, and call nothing" },
      { flags: '--part <n>', kind: 'count', help: 'with --prompt, which part of a long source' },
      ...MODEL_WRITES,
    ],
    load: () => import('../commands/ingest.ts'),
  },
  {
    usage: 'apply <file>',
    group: 'Upkeep',
    summary: 'Put a changeset from anywhere through the gate, and commit it',
    details:
      'The file is a changeset in JSON, or - for standard input. With `wiki ingest --prompt`, this lets any model or agent keep the vault.',
    examples: ['wiki apply reply.json --source raw/articles/x.md'],
    options: [{ flags: '--source <path>', help: 'the source that the changeset ingests' }, ...MODEL_WRITES],
    load: () => import('../commands/apply.ts'),
  },
];
