import { EXAMPLE_DAY, type Example, type Rule } from '../src/lint/rule.ts';
import { DEEP_RULES, RULES } from '../src/lint/rules.ts';

/** The text of docs/rules.md. */
export function ruleReference(): string {
  const rules = RULES.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const parts = [
    '# Lint rules',
    '<!-- Generated from src/lint/rules/. To update it: npx vitest run test/lint/rules.test.ts -u -->',
    `[Lint](lint.md) says how to run these, change a severity or turn one off. Each example is a whole vault, linted on ${EXAMPLE_DAY}.`,
    [
      '| Rule | Default | `--fix` | Finds |',
      '|---|---|---|---|',
      ...rules.map(
        ({ name, severity, fixes, summary }) =>
          `| [\`${name}\`](#${name}) | ${severity} | ${fixes ? 'yes' : ''} | ${summary} |`,
      ),
    ].join('\n'),
    'With `--deep`, a model adds these:',
    [
      '| Rule | Default | Finds |',
      '|---|---|---|',
      ...Object.values(DEEP_RULES).map(({ name, severity, summary }) => `| \`${name}\` | ${severity} | ${summary} |`),
    ].join('\n'),
    ...rules.flatMap(entry),
  ];
  return `${parts.join('\n\n')}\n`;
}

function entry({ name, summary, reason, advice, fixes, bad, good }: Rule): string[] {
  return [
    `## ${name}`,
    `${summary}. ${reason}`,
    `**What to do:** ${advice}`,
    ...(fixes ? [`**\`--fix\`:** ${fixes}`] : []),
    'Reported:',
    ...bad.map(listing),
    'Not reported:',
    ...good.map(listing),
  ];
}

function listing(example: Example): string {
  const files = Object.entries(example).map(([path, text]) => `==> ${path}\n${text}`.trimEnd());
  return `\`\`\`text\n${files.join('\n')}\n\`\`\``;
}
