import fc from 'fast-check';
import { expect, test } from 'vitest';
import { append, page, quote } from '../support/pottery.ts';
import { type TestVault, today } from '../support/vault.ts';
import { applied, footnotesAfter, lintErrors, meet, team } from '../teams/team.ts';

const PAGES = ['Kiln', 'Bisque firing', 'Glaze'];
const action = fc.record({
  clone: fc.nat(1),
  kind: fc.constantFrom('apply', 'apply', 'apply', 'capture', 'daily', 'type', 'type', 'move', 'sync', 'sync'),
  name: fc.constantFrom(...PAGES),
  section: fc.constantFrom('', 'Cooling', 'Uses'),
  place: fc.nat(20),
});

const pathOf = (vault: TestVault, name: string) =>
  Object.keys(vault.snapshot()).find((path) => path.endsWith(`/${name}.md`));

test('random runs on two clones lose no citation and no hand-written line', async () => {
  const property = fc.asyncProperty(fc.array(action, { minLength: 14, maxLength: 14 }), async (actions) => {
    const { a, b } = await team();
    const claims: { name: string; sentence: string; quoted: string }[] = [];
    const lines: string[] = [];
    for (const [at, { clone, kind, name, section, place }] of actions.entries()) {
      const vault = clone ? b : a;
      const word = `w${String.fromCharCode(97 + at).repeat(3)}`;
      const path = pathOf(vault, name);
      if (kind === 'apply') {
        const [source, quoted] = [`raw/articles/${word}.md`, `The studio keeps ${word} in the cellar.`];
        const sentence = `${place % 2 ? '- ' : ''}There is ${word} below the [[Kiln]].`;
        vault.write(source, `${quoted}\n`);
        const edits = [page(name, { tags: [word] }), append(name, section, `${sentence}[^q1]`)];
        await applied(vault, { summary: word, quotes: [quote('q1', quoted, source)], edits }, source);
        claims.push({ name, sentence, quoted });
      } else if (kind === 'capture' || kind === 'daily') {
        await vault.ok(['capture', ...(kind === 'daily' ? ['--daily'] : []), `Think of ${word}`]);
        lines.push(`- Think of ${word}`);
      } else if (kind === 'type' && path) {
        const blocks = vault.read(path).trimEnd().split('\n\n');
        blocks.splice(1 + (place % blocks.length), 0, `I tried ${word} myself.`);
        vault.write(path, `${blocks.join('\n\n')}\n`);
        lines.push(`I tried ${word} myself.`);
      } else if (kind === 'move' && path) await vault.ok(['move', path, `Resources/${word}/${name}.md`]);
      else await vault.ok(['sync']);
    }
    await meet(a, b);

    for (const { name, sentence, quoted } of claims)
      expect(footnotesAfter(a.read(pathOf(a, name) ?? ''), sentence).match(/"(.*)"/g)).toEqual([`"${quoted}"`]);
    const notes = [...PAGES.map((name) => pathOf(a, name) ?? 'none'), 'inbox.md', `raw/journals/${today()}.md`];
    const written = notes.filter(a.has).flatMap((path) => a.read(path).split('\n'));
    for (const line of lines) expect(written.filter((each) => each === line)).toEqual([line]);
    const { runs } = await a.ok(['history', '--limit', '100']);
    expect(a.read('log.md').match(/^## \[/gm)).toHaveLength(runs.length);
    expect(await lintErrors(a)).toEqual([]);
  });
  await fc.assert(property, { seed: 7, numRuns: 4, endOnFailure: true });
});
