import { Command as Commander, type CommanderError, InvalidArgumentError, Option } from 'commander';
import { packageText } from '../package.ts';
import { COMMANDS } from './commands/index.ts';
import type { Io } from './main.ts';
import { type Command, type CommandModule, GLOBAL_OPTIONS, type OptionSpec } from './spec.ts';

const INTRO = `Keeps an Obsidian vault with a language model. The model proposes, code checks, and a run commits whole or not at all.`;
const EXAMPLES = [
  'wiki init my-vault',
  'wiki ingest raw/articles/firing-basics.md',
  'wiki query "how hot is a bisque firing?"',
  'wiki undo',
];

/** A command as the user typed it. */
export interface Invocation extends CommandModule {
  command: Command;
  args: string[];
  options: Record<string, unknown>;
}

/** The command that the arguments run or ask help for, if there is one of that name. */
export function commandIn(argv: string[]): Command | undefined {
  const takesValue = GLOBAL_OPTIONS.filter(({ flags }) => flags.includes('<')).map(({ flags }) => flags.split(' ')[0]);
  const [first, second] = argv.filter((word, at) => !word.startsWith('-') && !takesValue.includes(argv[at - 1]));
  return COMMANDS.find(({ name }) => name === (first === 'help' ? second : first));
}

/** Loads the one command that is named, and parses its arguments. After help or a mistake, it throws a `CommanderError`. */
export async function parseArguments(argv: string[], io: Pick<Io, 'stdout' | 'stderr'>): Promise<Invocation> {
  const program = bareProgram(io);
  const named = commandIn(argv);
  let invocation: Invocation | undefined;
  for (const command of COMMANDS) {
    const loaded = command === named ? await command.load() : undefined;
    const parser = program
      .command(loaded?.spec.usage ?? command.name)
      .summary(command.summary)
      .helpGroup(`${command.group}:`);
    if (!loaded) continue;
    const { details, examples, options } = loaded.spec;
    for (const option of options) parser.addOption(optionOf(option));
    parser
      .description(described([`${command.summary}.`, details].filter(Boolean).join('\n\n'), examples))
      .helpOption('-h, --help', 'show this help')
      .action(() => {
        invocation = { ...loaded, command, args: parser.args, options: parser.optsWithGlobals() };
      });
  }
  if (argv.length > 0) program.parse(argv, { from: 'user' });
  return invocation ?? program.help();
}

/** What commander found wrong, on one line. */
export function mistakeIn({ code, message }: CommanderError): string {
  return code === 'commander.help'
    ? 'no command was given'
    : message.replace(/^error: /, '').replace(/\n\((.*)\)/, '. $1');
}

function bareProgram({ stdout, stderr }: Pick<Io, 'stdout' | 'stderr'>): Commander {
  const program = new Commander('wiki')
    .description(described(INTRO, EXAMPLES))
    .usage('<command> [options]')
    .version(JSON.parse(packageText('package.json')).version, '-V, --version', 'print the version')
    .helpOption('-h, --help', 'show help; `wiki COMMAND --help` for one command')
    .helpCommand('help [command]', 'show help for a command')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      getOutHelpWidth: () => stdout.columns || 80,
      outputError: () => {},
    })
    .exitOverride();
  for (const option of GLOBAL_OPTIONS) program.addOption(optionOf(option));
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
