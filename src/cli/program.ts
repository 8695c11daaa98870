import { Command, InvalidArgumentError, Option } from 'commander';
import { packageText } from '../package.ts';
import { type CommandSpec, GLOBAL_OPTIONS, type Group, type OptionSpec } from './spec.ts';
import { COMMANDS } from './specs/index.ts';

const GROUPS: Group[] = ['Workflows', 'Look-ups', 'Upkeep', 'Services'];

const INTRO = `Keeps an Obsidian vault with a language model. The model proposes, code checks, and a run commits whole or not at all.`;
const EXAMPLES = [
  'wiki init my-vault',
  'wiki ingest raw/articles/firing-basics.md',
  'wiki query "how hot is a bisque firing?"',
  'wiki undo',
];

export type Dispatch = (spec: CommandSpec, args: string[], options: Record<string, unknown>) => Promise<void>;

/** The command line, from the commands' specs. It throws a `CommanderError` where it would exit. */
export function buildProgram(dispatch: Dispatch): Command {
  const program = new Command('wiki')
    .description(described(INTRO, EXAMPLES))
    .usage('<command> [options]')
    .version(JSON.parse(packageText('package.json')).version, '-V, --version', 'print the version')
    .helpOption('-h, --help', 'show help; `wiki COMMAND --help` for one command')
    .helpCommand('help [command]', 'show help for a command')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  for (const option of GLOBAL_OPTIONS) program.addOption(optionOf(option));

  for (const spec of COMMANDS.toSorted((a, b) => GROUPS.indexOf(a.group) - GROUPS.indexOf(b.group))) {
    const about = [`${spec.summary}.`, spec.details].filter(Boolean).join('\n\n');
    const command = program
      .command(spec.usage)
      .summary(spec.summary)
      .description(described(about, spec.examples))
      .helpGroup(`${spec.group}:`);
    for (const option of spec.options) command.addOption(optionOf(option));
    command
      .helpOption('-h, --help', 'show this help')
      .action(() => dispatch(spec, command.args, command.optsWithGlobals()));
  }
  return program;
}

function described(about: string, examples: string[]): string {
  return `${wrapped(about)}\n\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`;
}

/** Commander does not wrap a text that has indented lines. */
function wrapped(text: string): string {
  return text.replace(/(?=.{81})(.{1,80}) /g, '$1\n');
}

function optionOf({ flags, help, kind, choices }: OptionSpec): Option {
  const option = new Option(flags, help);
  if (choices) return option.choices(choices);
  if (kind === 'list') return option.argParser((value: string, earlier: string[] = []) => [...earlier, value]);
  if (kind === 'count')
    return option.argParser((value) => numberIn(value, /^[1-9]\d*$/, 'It must be a whole number, 1 or more.'));
  if (kind === 'dollars')
    return option.argParser((value) =>
      numberIn(value.replace(/^\$/, ''), /^(\d+\.?\d*|\.\d+)$/, 'It must be dollars, such as 2.50.'),
    );
  return option;
}

function numberIn(value: string, shape: RegExp, expected: string): number {
  if (!shape.test(value)) throw new InvalidArgumentError(expected);
  return Number(value);
}
