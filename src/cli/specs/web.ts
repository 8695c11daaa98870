import { type CommandSpec, NO_LOG, TAG, WHERE } from '../spec.ts';

export const EXPORT_FORMATS = ['site', 'llms', 'llms-full', 'index', 'json', 'markdown'];

export const WEB_COMMANDS: CommandSpec[] = [
  {
    usage: 'export <format>',
    group: 'Upkeep',
    summary: 'Write the wiki out for the web or for other tools',
    details:
      'The format is site, llms, llms-full, index, json or markdown. site and markdown fill the folder named by --out. The others print, or write one file. An export never overwrites or deletes a file that it did not make.',
    examples: [
      'wiki export site --out ../public',
      'wiki export llms --base-url https://example.com/wiki --out ../public/llms.txt',
      'wiki export index --tag backend >> ../app/AGENTS.md',
      'wiki export markdown --where status=active --out ../upload',
    ],
    actions: EXPORT_FORMATS,
    options: [
      { flags: '--out <path>', help: 'the folder, or the file, to write' },
      WHERE,
      TAG,
      { flags: '--raw', help: 'include the raw sources' },
      { flags: '--base-url <url>', help: 'for llms and llms-full, where the markdown export is served' },
      { flags: '--dry-run', help: 'say what --out would change, and write nothing' },
    ],
    load: () => import('../commands/export.ts'),
  },
  {
    usage: 'serve',
    group: 'Services',
    summary: 'Read, search, ask and review in a browser',
    details:
      'The link that it prints signs a browser in. The key is WIKI_API_KEY, or else a new one at each start. It serves /mcp too, and changes no file of the vault without --allow-writes.',
    examples: ['wiki serve --open', 'wiki serve --port 0 --allow-writes'],
    options: [
      { flags: '--port <n>', help: 'the port; 0 takes any free one (default: 7420)' },
      { flags: '--host <address>', help: 'the address to listen on (default: 127.0.0.1)' },
      { flags: '--allow-writes', help: 'let proposals be accepted and rejected, questions be logged, and /mcp write' },
      { flags: '--open', help: 'open the link in your browser' },
      NO_LOG,
    ],
    load: () => import('../commands/serve.ts'),
  },
];
