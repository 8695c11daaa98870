import { describe, expect, test } from 'vitest';
import {
  append,
  BISQUE,
  FIRING,
  GLAZE,
  GLAZE_QUOTE,
  GLAZE_REPLY,
  KILN,
  page,
  potteryVault,
  quote,
  write,
} from '../support/pottery.ts';
import { slow } from '../support/slow.ts';
import { inTerminal } from '../support/terminal.ts';
import { today } from '../support/vault.ts';
import { withModel } from '../support/with-model.ts';

const RUNBOOK = { 'Resources/Runbook.md': 'The rollback command is `deploy --back`.\n' };
const WORDS = 'the rollback command is now deploy --undo';
const CORRECTION = {
  summary: 'New rollback',
  quotes: [quote('q1', WORDS, '@source')],
  edits: [write('Runbook', '', 'The rollback command is `deploy --undo`.[^q1]')],
};

describe('edit', () => {
  test('the words are saved as the source, the page is corrected, and the next query knows', async () => {
    const vault = await potteryVault(RUNBOOK);
    await withModel(vault, [CORRECTION]);
    const commits = vault.commits();
    const { source, status, losses } = await vault.ok(['edit', WORDS, '--yes']);
    expect([status, source.startsWith(`raw/conversations/${today()} `), vault.commits() - commits]).toEqual([
      'applied',
      true,
      1,
    ]);
    expect(losses).toEqual([expect.stringContaining('hand-written')]);
    expect(vault.read(source)).toContain(WORDS);
    const { answer } = await vault.ok(['query', 'what is the rollback command?', '--provider', 'offline']);
    expect([answer.includes('--undo'), answer.includes('--back'), (await vault.ok(['status'])).pending]).toEqual([
      true,
      false,
      [GLAZE],
    ]);
  });

  test('a correction that was undone is not made again by the next ingest, and can be brought back', async () => {
    const vault = await potteryVault(RUNBOOK);
    await withModel(vault, [CORRECTION]);
    await vault.ok(['edit', WORDS, '--yes']);
    const corrected = vault.read('Resources/Runbook.md');
    const { commit } = await vault.ok(['undo']);
    expect((await vault.ok(['status'])).pending).toEqual([GLAZE]);
    await vault.ok(['undo', commit]);
    expect(vault.read('Resources/Runbook.md')).toBe(corrected);
    expect(vault.git('ls-files', '.wiki/state/forgotten')).toBe('');
  });

  test('the diff to judge hides the index and the new source, and no page that only looks like one', async () => {
    const vault = await potteryVault(RUNBOOK);
    const page = { op: 'page', page: 'Source keys', folder: 'Resources', type: 'concept', description: 'Their names' };
    const listing = { op: 'write', page: 'Source keys', section: 'Plan', text: '```\ntrust: authoritative\n```' };
    await withModel(vault, () => ({ ...CORRECTION, edits: [...CORRECTION.edits, page, listing] }));
    const { stdout } = await vault.run(['edit', WORDS, '--dry-run']);
    expect(stdout.match(/^\+\+\+ .*/gm).sort()).toEqual([
      '+++ b/Resources/Runbook.md',
      '+++ b/Resources/Source keys.md',
    ]);
  });

  slow.test('nothing changes if the diff is declined, or if nobody is there to approve it', async () => {
    const vault = await potteryVault(RUNBOOK);
    const before = vault.snapshot();
    await withModel(vault, () => CORRECTION);
    const terminal = inTerminal(vault, ['edit', WORDS]);
    await terminal.answer('Apply this?', 'n');
    expect(await terminal.done).toBe(0);
    expect(terminal.raw()).toContain('+The rollback command is `deploy --undo`');

    const { code, error, proposal } = await vault.json(['edit', WORDS]);
    expect([code, error.code, vault.snapshot()]).toEqual([2, 'approval-needed', before]);
    await vault.ok(['review', 'accept', proposal]);
    expect(vault.read('Resources/Runbook.md')).toContain('--undo');
  });

  test('--schema changes AGENTS.md alone, and can be undone', async () => {
    const vault = await potteryVault();
    const before = vault.read('AGENTS.md');
    expect((await vault.json(['edit', '--schema', 'use British English', '--yes'])).error.code).toBe('no-model');
    await withModel(vault, [{ edits: [append('AGENTS.md', 'Rules', '11. **Use British English.**')] }]);
    await vault.ok(['edit', '--schema', 'use British English', '--yes']);
    expect(vault.read('AGENTS.md')).toBe(
      before.replace('\n\n## Workflows', '\n11. **Use British English.**\n\n## Workflows'),
    );
    await vault.ok(['undo']);
    expect(vault.read('AGENTS.md')).toBe(before);
  });
});

describe('review', () => {
  test('--review keeps a proposal, which is paid for once and gated again when accepted', async () => {
    const vault = await potteryVault();
    const before = vault.snapshot();
    const mock = await withModel(vault, [GLAZE_REPLY]);
    const [{ proposal, status }] = (await vault.ok(['ingest', '--review'])).results;
    expect([status, vault.snapshot()]).toEqual(['proposed', before]);
    expect([(await vault.ok(['ingest'])).results[0].status, mock.requests.length]).toEqual(['proposed', 1]);
    expect((await vault.ok(['review'])).proposals).toMatchObject([{ id: proposal, source: GLAZE }]);
    expect((await vault.run(['review', proposal.slice(0, 4)])).stdout).toMatch(
      /\+A glaze firing reaches.*takes stoneware to 1240/s,
    );

    vault.write(KILN, `${vault.read(KILN)}\n## Glaze firing\n\nMine.\n`);
    expect((await vault.json(['review', 'accept', proposal])).error.message).toContain('no longer fits');
    vault.git('checkout', KILN);
    await vault.ok(['review', 'accept', proposal]);
    expect([vault.read(KILN).includes('1240'), (await vault.ok(['review'])).proposals]).toEqual([true, []]);
    expect((await vault.ok(['history'])).runs[0].usage.calls).toBe(1);
  });

  test('a reply whose only fault is changing a person’s text becomes a proposal, and a rejection informs the next try', async () => {
    const vault = await potteryVault({ 'Resources/Mine.md': 'Glaze at 1200.\n' });
    const mock = await withModel(vault, () => ({
      quotes: [GLAZE_QUOTE],
      edits: [write('Mine', '', 'Glaze at 1240 °C.[^q1]')],
    }));
    const [{ proposal, status }] = (await vault.ok(['ingest'])).results;
    expect([status, mock.requests.length, vault.read('Resources/Mine.md')]).toEqual([
      'proposed',
      3,
      'Glaze at 1200.\n',
    ]);
    await vault.ok(['review', 'reject', proposal, '--why', 'my kiln runs cooler']);
    await vault.ok(['ingest']);
    expect(mock.requests[3].text).toContain('my kiln runs cooler');
    expect((await vault.json(['review', 'accept', proposal])).error.code).toBe('unknown-proposal');
  });
});

test('--verify has the review model judge each new sentence, and sends failures to repair', async () => {
  const vault = await potteryVault();
  vault.writeUserConfig('roles:\n  review: {model: claude-haiku-5-5}\n');
  const verdict = (supported) => ({ verdicts: [{ id: 1, supported, reason: 'The quote says the opposite' }] });
  const mock = await withModel(vault, [
    { quotes: [GLAZE_QUOTE], edits: [append('Kiln', '', 'A glaze firing never reaches 1240 °C.[^q1]')] },
    verdict(false),
    GLAZE_REPLY,
    verdict(true),
  ]);
  await vault.ok(['ingest', '--verify']);
  expect(mock.requests.map(({ body }) => body.model.split('-')[1])).toEqual(['sonnet', 'haiku', 'sonnet', 'haiku']);
  expect(mock.requests[1].text).toMatch(/never reaches 1240 °C\.\n +Quotation \[Glaze notes\]: "A glaze firing takes/);
  expect(mock.requests[2].text).toContain('The quote says the opposite');
  expect(vault.read(KILN)).not.toContain('never');
});

describe('forget', () => {
  test('removes what rests on the source alone, keeps the rest, mends links, and can be undone', async () => {
    const vault = await potteryVault();
    const quotes = [
      GLAZE_QUOTE,
      quote('q2', 'Wood ash melts', GLAZE),
      quote('q3', 'the lid can be opened at 150 °C', GLAZE),
    ];
    await vault.apply(
      {
        quotes,
        edits: [
          page('Ash glaze'),
          write('Ash glaze', '', 'Ash melts.[^q2]'),
          write(
            'Kiln',
            '',
            'A kiln hardens clay.[^1][^q1] It gets hot. It melts [[Ash glaze|ash]].[^q2] It is insulated,[^1] and reaches 1240 °C.[^q1]',
          ),
          append(
            'Kiln',
            'Cooling',
            '> [!warning] Conflict\n> The handbook says 100 °C.[^2] The notes say 150 °C.[^q3]',
          ),
          write('Kiln', 'Glazes', 'They are:\n\n| Glaze |\n|---|\n| Ash[^q2] |'),
          write('Kiln', 'Related', '- [[Ash glaze]]\n- [[Bisque]]'),
        ],
      },
      '--source',
      GLAZE,
    );
    vault.write(BISQUE, `${vault.read(BISQUE)}\nI like [[Ash glaze]].\n`);
    vault.commitAll();
    const before = vault.snapshot();

    const { removed } = await vault.ok(['forget', GLAZE]);
    expect(removed.sort()).toEqual(['Resources/Ceramics/Ash glaze.md', 'Resources/Sources/Source - Glaze notes.md']);
    expect(vault.read(KILN)).toContain('evidence: 1\n');
    expect(
      vault
        .read(KILN)
        .split('---\n')[2]
        .replace(/^(\[\^\d\]).*/gm, '$1'),
    ).toBe(
      'A kiln hardens clay.[^1] It is insulated.[^1]\n\n## Cooling\n\nOpen the lid only below 100 °C.[^2]\n\nThe handbook says 100 °C.[^2]\n\n## Related\n\n- [[Bisque firing|Bisque]]\n\n[^1]\n[^2]\n',
    );
    expect(vault.read(BISQUE)).toContain('I like Ash glaze.');
    expect([
      vault.has(GLAZE),
      (await vault.ok(['status'])).pending,
      (await vault.ok(['query', 'runny green wood ash', '--no-log'])).answer,
    ]).toEqual([true, [], expect.not.stringContaining('runny')]);
    expect((await vault.ok(['lint', '--no-log'])).findings.filter(({ severity }) => severity === 'error')).toEqual([]);
    await vault.ok(['undo']);
    expect({ ...vault.snapshot(), 'log.md': '' }).toEqual({ ...before, 'log.md': '' });
  });

  test('a line typed under a footnote keeps its page, and a list in a callout keeps its lines', async () => {
    const vault = await potteryVault();
    await vault.apply({
      quotes: [GLAZE_QUOTE, quote('q2', 'Wood ash melts', GLAZE)],
      edits: [append('Kiln', '', '> [!warning] Conflict\n> - Cool.[^2]\n> - Hot.[^q1]\n> - Runny.[^q2]')],
    });
    vault.write(BISQUE, `${vault.read(BISQUE)}My note at the very end.\n`);
    await vault.ok(['forget', FIRING]);
    expect(vault.read(BISQUE)).toContain('My note at the very end.');
    expect(vault.read(KILN)).toContain('> [!warning] Conflict\n> - Hot.[^3]\n> - Runny.[^4]\n');
  });

  test('a page that a person wrote on stays, and so do their words', async () => {
    const vault = await potteryVault();
    vault.write(KILN, vault.read(KILN).replace('Open the lid', 'I open the lid'));
    const { notes } = await vault.ok(['forget', 'Firing basics']);
    expect([vault.read(KILN).split('---\n')[2], vault.has(BISQUE), notes.length]).toEqual([
      '## Cooling\n\nI open the lid only below 100 °C.\n',
      false,
      1,
    ]);
    expect((await vault.ok(['ingest', FIRING])).results[0].status).toBe('skipped');
    expect((await vault.ok(['ingest', FIRING, '--force'])).results[0].status).toBe('filed');
    expect((await vault.json(['forget', 'Kiln'])).error.code).toBe('not-a-source');
  });
});

test('a proposal that an earlier release kept is accepted with its code edits', async () => {
  const vault = await potteryVault({ 'inbox.md': '- Build a raku kiln\n' });
  const [{ proposal }] = (await vault.ok(['distill', '1', '--to', 'Projects/Raku', '--review'])).results;
  const file = `.wiki/local/proposals/${proposal}.json`;
  vault.write(file, vault.read(file).replace(/"op":(?="(new-project|take-idea)")/g, '"chore":'));
  expect(vault.read(file).match(/"chore"/g)).toHaveLength(2);
  await vault.ok(['review', 'accept', proposal]);
  expect(vault.read('Projects/Raku/_overview.md')).toContain('- Build a raku kiln');
  expect(vault.read('inbox.md')).not.toContain('raku');
});
