// format-1/ is a vault as the first release wrote it, from model-written sources and replies. It is never regenerated.
import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { quote, write } from '../support/pottery.ts';
import { folderAt } from '../support/vault.ts';
import { withModel } from '../support/with-model.ts';

const RYE = 'raw/conversations/Notes from the rye workshop.md';

test('a format 1 vault opens whole, lints, and takes an ingest', async () => {
  const vault = folderAt();
  cpSync('test/contracts/format-1', vault.root, { recursive: true });
  vault.git('init');
  vault.commitAll();

  expect(await vault.ok(['status'])).toMatchObject({
    pages: 15,
    pending: [RYE],
    filed: ['raw/articles/Keeping bread fresh.md'],
    inbox: 2,
    problems: [],
  });
  expect(
    (await vault.ok(['lint', '--no-log'])).findings.filter(({ rule }) =>
      /link$|quote|source-|index|frontmatter/.test(rule),
    ),
  ).toEqual([]);
  expect((await vault.ok(['search', 'first rise'])).results[0].path).toBe('Resources/Bread/Bulk fermentation.md');

  // Its hashes still tell the model's block, which is rewritten, from the person's, which must stay.
  const values = 'The class loaf has 350 g of water to 500 g of flour, or 70%.[^3] Rye takes 85%.[^q1]';
  const reply = (text) => ({
    quotes: [quote('q1', 'We used 85% hydration', RYE)],
    edits: [write('Hydration', 'Typical values', text)],
  });
  const mock = await withModel(vault, [
    reply(values),
    reply(`My own loaves are happiest a little drier.\n\n${values}`),
  ]);
  expect((await vault.ok(['ingest', RYE])).results[0].status).toBe('integrated');
  expect(mock.requests[1].text.match(/A person wrote “.*?”/g)).toEqual([
    'A person wrote “My own loaves are happiest a little drier.”',
  ]);
  expect(vault.git('status', '--short')).toBe('');
});
