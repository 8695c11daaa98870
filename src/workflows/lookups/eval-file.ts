import { messageOf, WikiError } from '../../errors.ts';
import { textsOf } from '../../markdown/frontmatter.ts';

export interface EvalCase {
  question: string;
  /** Paths or names of the files that should be found. Empty for a question that the vault cannot answer. */
  expect: string[];
  /** A right answer holds one of these. */
  answers?: string[];
}

const SHAPE = 'Write one object a line: {"question": "…", "expect": ["Resources/Kiln.md"], "answers": ["…"]}';

/** The questions in a JSON Lines text. `name` is the file's, for messages. */
export function readEvalCases(text: string, name: string): EvalCase[] {
  const cases = text.split(/\r\n?|\n/).flatMap((line, index) => {
    const bad = (problem: string): WikiError =>
      new WikiError('bad-eval-file', `${name}, line ${index + 1}: ${problem}.`, SHAPE);
    return line.trim() ? [caseOf(line.trim(), bad)] : [];
  });
  if (cases.length === 0) throw new WikiError('bad-eval-file', `${name} has no questions.`, SHAPE);
  return cases;
}

function caseOf(line: string, bad: (problem: string) => WikiError): EvalCase {
  if (line.startsWith('['))
    throw bad('it starts a JSON array, where JSON Lines has no brackets or commas between objects');
  let value: unknown;
  try {
    value = JSON.parse(line);
  } catch (error) {
    // The parser's message may quote the line, cut short where a secret in it would no longer be known.
    const position = /at position (\d+)/.exec(messageOf(error))?.[1];
    throw bad(`it is not valid JSON${position ? ` at column ${Number(position) + 1}` : ''}`);
  }
  if (!(value instanceof Object)) throw bad('it is not an object');
  const { question, expect, answers } = value as Record<string, unknown>;
  if (typeof question !== 'string' || !question.trim()) throw bad('"question" is missing, empty or not text');
  if (expect === undefined) throw bad('"expect" is missing. For a question with no answer in the vault, write []');
  const listOf = (key: string, given: unknown): string[] => {
    if ([given].flat().some((item) => item instanceof Object)) throw bad(`"${key}" must be a list of texts`);
    return textsOf(given);
  };
  return { question, expect: listOf('expect', expect), answers: listOf('answers', answers) };
}
