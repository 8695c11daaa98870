// The command reference and the JSON Schemas are made from the code. `npm run generate` writes them; this holds them current.

import { expect, test } from 'vitest';
import * as z from 'zod/mini';
import { describeCommands } from '../../src/cli/commands/index.ts';
import { GLOBAL_OPTIONS } from '../../src/cli/spec.ts';
import { changesetFormat } from '../../src/gate/changeset.ts';
import { PROVIDER_NAMES, PROVIDERS } from '../../src/model/providers/index.ts';
import { userConfigSchema, vaultConfigSchema } from '../../src/vault/config-schema.ts';
import { answerFormat } from '../../src/workflows/query/answer.ts';

/** The config's own check is below the registry of providers, so their names are added here. */
function override({ path, jsonSchema }) {
  if (path.at(-1) === 'provider') jsonSchema.enum = PROVIDER_NAMES;
  if (path.at(-1) === 'providers') jsonSchema.propertyNames = { enum: [...PROVIDERS.keys()] };
}

test.each([
  ['changeset', changesetFormat.lenientSchema],
  ['answer', answerFormat.lenientSchema],
  ['config', z.toJSONSchema(vaultConfigSchema, { io: 'input', target: 'draft-7', override })],
  ['user-config', z.toJSONSchema(userConfigSchema, { io: 'input', target: 'draft-7', override })],
])('schema/%s.schema.json is current', async (name, schema) => {
  await expect(`${JSON.stringify(schema, null, 2)}\n`).toMatchFileSnapshot(`../../schema/${name}.schema.json`);
});

test('docs/commands.md is current', async () => {
  const cell = (text) => text.replaceAll('|', '\\|').replace(/<(?![^`]*`(?:[^`]*`[^`]*`)*[^`]*$)/g, '\\<');
  const table = (options) =>
    [
      '| Option | Meaning |',
      '|---|---|',
      ...options.map(
        ({ flags, help, choices }) => `| \`${flags}\` | ${cell(help)}${choices ? ` (${choices.join(', ')})` : ''} |`,
      ),
    ].join('\n');
  const commands = await describeCommands();
  const groups = ['Workflows', 'Look-ups', 'Upkeep', 'Services'].flatMap((group) => [
    `## ${group}`,
    ...commands
      .filter((spec) => spec.group === group)
      .flatMap(({ usage, summary, details, examples, options }) => [
        `### \`wiki ${usage}\``,
        [`${summary}.`, details].filter(Boolean).join(' '),
        ['```sh', ...examples, '```'].join('\n'),
        ...(options.length > 0 ? [table(options)] : []),
      ]),
  ]);
  const head = [
    '# Commands',
    'Generated from the same definitions as `wiki --help`, by `npm run generate`. Exit codes and JSON are in [scripting](scripting.md).',
    'Every command takes these:',
    table(GLOBAL_OPTIONS),
  ];
  await expect(`${[...head, ...groups].join('\n\n')}\n`).toMatchFileSnapshot('../../docs/commands.md');
});
