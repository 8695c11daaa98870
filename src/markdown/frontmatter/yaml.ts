// The one place that parses YAML.

import { type Document, Lexer, Parser, parseDocument } from 'yaml';
import { lineFinder } from '../../text/lines.ts';

const MAX_DEPTH = 100;
const MAX_ALIASES = 100;
/** The library takes time quadratic in the number of lines. */
const MAX_LINES = 10_000;

/** YAML that cannot be read, with the line at fault, counted from 1. */
export class YamlError extends Error {
  readonly line: number;

  constructor(message: string, line = 1) {
    super(message);
    this.line = line;
  }
}

/** The tree of a text, as YAML 1.2 core, in which dates and `12:30` are text. Syntax errors are listed in it. */
export function parseYaml(source: string): Document.Parsed {
  if (lineFinder(source)(source.length - 1) > MAX_LINES) throw new YamlError(`Longer than ${MAX_LINES} lines`);
  if (isTooDeep(source)) throw new YamlError(`Nested more than ${MAX_DEPTH} deep`);
  return parseDocument(source, {
    schema: 'core',
    resolveKnownTags: false,
    prettyErrors: false,
    logLevel: 'error',
    keepSourceTokens: true,
  });
}

/** The value of a text. It throws if there is anything wrong with it. */
export function readYaml(source: string): unknown {
  const document = parseYaml(source);
  const [error] = document.errors;
  if (error) throw new YamlError(error.message, lineFinder(source)(Math.min(error.pos[0], source.length - 1)));
  const value: unknown = document.toJS({ maxAliasCount: MAX_ALIASES });
  try {
    JSON.stringify(value);
  } catch {
    throw new YamlError('An alias refers to the value that holds it');
  }
  return value;
}

/**
 * The YAML library builds its tree by recursion, and V8 can abort the whole process near the end of its stack.
 * This asks the library's first stage, which keeps a stack of its own.
 */
function isTooDeep(source: string): boolean {
  // Each level takes one of these characters.
  if (source.split(/[[{?:-]/, MAX_DEPTH).length < MAX_DEPTH) return false;
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(source)) {
    Array.from(parser.next(lexeme));
    if (parser.stack.length > MAX_DEPTH) return true;
  }
  return false;
}
