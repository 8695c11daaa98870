import { Lexer, Parser } from 'yaml';

const MAX_DEPTH = 100;

export const TOO_DEEP = `Nested more than ${MAX_DEPTH} deep`;

/**
 * The YAML library builds its tree by recursion, and V8 can abort the whole process near the end of its stack.
 * This asks the library's first stage, which keeps a stack of its own.
 */
export function isTooDeep(source: string): boolean {
  // Each level takes one of these characters.
  if (source.split(/[[{?:-]/, MAX_DEPTH).length < MAX_DEPTH) return false;
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(source)) {
    Array.from(parser.next(lexeme));
    if (parser.stack.length > MAX_DEPTH) return true;
  }
  return false;
}
