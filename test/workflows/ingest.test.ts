import { appendFileSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { dropped, httpError, mockAnthropic, stalled, stopped } from '../support/anthropic-mock.ts';
import {
  append,
  BISQUE,
  FIRING,
  FIRING_REPLY,
  GLAZE,
  GLAZE_QUOTE,
  GLAZE_REPLY,
  KILN,
  page,
  potteryVault,
  quote,
  SOURCES,
  write,
} from '../support/pottery.ts';
import { slow } from '../support/slow.ts';
import { folderAt, newVault, scratch, today, until } from '../support/vault.ts';
import { withModel } from '../support/with-model.ts';

const DROPS_A_FACT = {
  quotes: [GLAZE_QUOTE],
  edits: [write('Kiln', 'Cooling', 'A glaze firing reaches 1240 °C.[^q1]')],
};

test('a source becomes cited pages, an index entry and a log entry, in one call and one commit', async () => {
  const vault = await newVault();
  vault.write(FIRING, SOURCES[FIRING]);
  const mock = await withModel(vault, [`\`\`\`json\n${JSON.stringify(FIRING_REPLY)}\n\`\`\``]);
  const { results, usage } = await vault.ok(['ingest', FIRING, '--focus', 'cooling times']);

  const record = 'Resources/Sources/Source - Firing basics.md';
  expect(results).toMatchObject([
    {
      source: FIRING,
      status: 'integrated',
      pages: [record, KILN, BISQUE],
      commit: vault.git('rev-parse', 'HEAD'),
      reason: null,
    },
  ]);
  expect(usage.calls).toBe(1);
  expect(usage.cost_usd).toBeGreaterThan(0);
  expect([vault.commits(), vault.git('status', '--short')]).toEqual([2, '']);
  expect(vault.git('log', '-1', '--format=%s|%(trailers:key=Wiki-Op,key=Wiki-Model,separator=|)')).toBe(
    'ingest: Firing basics|Wiki-Op: ingest|Wiki-Model: anthropic/claude-sonnet-5-5',
  );
  expect(vault.read(BISQUE)).toBe(`---
title: Bisque firing
description: About Bisque firing
type: concept
para: resource
status: active
tags: []
aliases: [Bisque]
created: ${today()}
updated: ${today()}
sources:
  - "[[raw/articles/Firing basics]]"
evidence: 1
confidence: low
source_pages:
  - "[[Source - Firing basics]]"
changelog:
  - "${today()}: Create the page (Firing basics)"
---
Stoneware is bisqued at about 1000 °C in a [[Kiln]], over 10 hours.[^1]

[^1]: [[raw/articles/Firing basics|Firing basics]], 2031-03-02: "We bisque stoneware to roughly 1000 °C over ten hours."
`);
  expect(vault.read(record)).toMatch(
    /author: Studio handbook\ndate: 2031-03-02\n.*## Cited by\n\n- \[\[Bisque firing\]\]\n- \[\[Kiln\]\]\n$/s,
  );
  expect(vault.read('index.md')).toContain(
    '### Ceramics\n\n- [[Bisque firing]] — About Bisque firing (also: Bisque)\n- [[Kiln]] — About Kiln\n\n## Sources\n',
  );
  expect(vault.read('log.md')).toContain(`## [${today()}] ingest | Firing basics\n\n- Kilns and the bisque firing\n`);
  expect(vault.read(FIRING)).toBe(SOURCES[FIRING]);

  const [{ body, text }] = mock.requests;
  expect(body.system[0].text).toBe(vault.read('AGENTS.md').trim());
  expect(body.messages[0].content[0].text).toMatch(/^<index/);
  expect(text).toContain('cooling times');

  expect((await vault.ok(['ingest', FIRING])).results[0].status).toBe('unchanged');
  expect((await vault.ok(['ingest'])).results).toEqual([]);
  expect([mock.requests.length, vault.commits()]).toEqual([1, 2]);
});

test('the model may read more, and a reply that drops a fact goes back for repair', async () => {
  const vault = await potteryVault();
  const mock = await withModel(vault, [{ search: ['cooling'], read: ['Nowhere', FIRING] }, DROPS_A_FACT, GLAZE_REPLY]);
  const { results } = await vault.ok(['ingest']);
  expect(mock.requests[1].text).toMatch(/There is no page or source "Nowhere".*over ten hours/s);
  expect(mock.requests[2].text).toContain(
    'Footnote [^2] (“Let the kiln cool below 100 °C before opening the lid.”) is no longer cited',
  );
  expect(vault.read(KILN)).toMatch(/below 100 °C.\[\^2\].*1240 °C.\[\^3\]/s);

  const { trace } = await vault.ok(['history', results[0].commit, '--trace']);
  expect(new Set(trace.events.map(({ event }) => event))).toEqual(
    new Set(['retrieved', 'prompt', 'usage', 'reply', 'faults', 'end']),
  );
  expect((await vault.ok(['history'])).runs[0]).toMatchObject({
    op: 'ingest',
    subject: 'Glaze notes',
    usage: { calls: 3 },
  });
  expect((await vault.ok(['history', 'HEAD'])).pages.find(({ path }) => path === KILN)).toMatchObject({
    added: [{ text: 'A glaze firing reaches 1240 °C.', quotes: [GLAZE_QUOTE.text] }],
    removed: [],
  });
});

test('after two repairs the run fails, writes nothing, and keeps the reply for `wiki apply`', async () => {
  const vault = await potteryVault();
  const before = vault.snapshot();
  const mock = await withModel(vault, () => DROPS_A_FACT);
  const { code, results, error } = await vault.json(['ingest', GLAZE]);
  expect([code, results[0].status, mock.requests.length]).toEqual([2, 'failed', 3]);
  expect(vault.snapshot()).toEqual(before);
  expect((await vault.ok(['status'])).pending).toEqual([GLAZE]);

  const kept = JSON.parse(/wiki apply (".*?")/.exec(error.hint)[1]).slice(vault.root.length + 1);
  vault.write(kept, vault.read(kept).replace('Cooling', 'Glaze firing'));
  expect((await vault.ok(['apply', kept, '--source', GLAZE])).status).toBe('integrated');
});

test.each([
  ['a cut reply', () => stopped('max_tokens', '{"edits": ['), 'reply-cut'],
  ['a refusal', () => stopped('refusal', ''), 'model-refused'],
  ['an invalid reply', () => 'Sure! Here it is.', 'invalid-reply'],
  ['a wrong key', () => httpError(401), 'bad-key'],
  ['a rate limit', () => httpError(429), 'rate-limited'],
  ['a dropped stream', () => dropped(), 'connection-failed'],
  ['a stalled stream', () => stalled(), 'stream-stalled'],
])('%s gets a cause and a remedy, and nothing is written', async (_, reply, code) => {
  const vault = await potteryVault();
  vault.writeUserConfig(
    `providers:\n  anthropic: {retries: 1${code === 'stream-stalled' ? ', idle_seconds: 1' : ''}}\n`,
  );
  const before = vault.snapshot();
  await withModel(vault, reply);
  const result = await vault.json(['ingest']);
  expect(result).toMatchObject({
    code: 2,
    results: [{ source: GLAZE, status: 'failed', commit: null }],
    error: { code, hint: expect.stringMatching(/\w/) },
  });
  expect(result.stderr).not.toMatch(/\n\s+at /);
  expect(vault.snapshot()).toEqual(before);
});

test('one bad source does not stop the rest', async () => {
  const vault = await newVault({
    ...SOURCES,
    'raw/a.md': '---\ntitle: Only properties\n---\n',
    'raw/b.md': Buffer.from([0, 1, 2, 255, 0, 0, 7, 200, 0, 3]),
  });
  const mock = await withModel(vault, [FIRING_REPLY]);
  const { code, results } = await vault.json(['ingest', 'raw/missing.md', 'raw/a.md', 'raw/b.md', FIRING]);
  expect(results.map(({ status }) => status)).toEqual(['failed', 'skipped', 'failed', 'integrated']);
  expect(results[0].reason).toContain('raw/missing.md does not exist');
  expect([code, mock.requests.length]).toEqual([2, 1]);
});

test('a sign-in page yields no pages, and is not paid for again', async () => {
  const vault = await newVault({ 'raw/clip.md': 'Please sign in to continue.' });
  // Quotes with no edits are a slip, not a verdict.
  const mock = await withModel(vault, [
    { quotes: [quote('q1', 'Please sign in')], changes: [] },
    { summary: 'A sign-in notice', edits: [] },
  ]);
  await vault.ok(['ingest', '--review']);
  expect((await vault.ok(['ingest'])).results).toMatchObject([{ status: 'skipped', pages: [] }]);
  expect([(await vault.ok(['ingest'])).results, mock.requests.length]).toEqual([[], 2]);
});

test('set-up faults are named before any model is paid', async () => {
  const code = async (vault, ...args) => (await vault.json(['ingest', ...args])).error.code;
  expect(await code(folderAt())).toBe('no-vault');
  const vault = await potteryVault();
  expect(await code(vault, '--provider', 'anthropic')).toBe('missing-key');
  expect(await code(vault, '--provider', 'nobody')).toBe('unknown-provider');
  expect(await code(vault, '--jobs', '0')).toBe('bad-usage');
  const mock = await withModel(vault, []);
  for (const [config, expected] of [
    ['format: 2\nfolders: 7', 'newer-format'],
    ['a: b: c', 'bad-config'],
    ['folders: {raw: ../out}', 'bad-config'],
    ['provider: claude-code', 'bad-config'],
  ]) {
    vault.write('.wiki/config.yaml', config);
    expect(await code(vault), config).toBe(expected);
  }
  vault.git('checkout', '.wiki/config.yaml');
  vault.write('.git/MERGE_HEAD', vault.git('rev-parse', 'HEAD'));
  expect(await code(vault)).toBe('merge-in-progress');
  renameSync(vault.path('.git'), vault.path('.gone'));
  expect(await code(vault)).toBe('no-git');
  expect((await vault.json(['ingest'], { env: { PATH: scratch() } })).error.message).toContain('git is not installed');
  expect(mock.requests).toEqual([]);
});

test('a vault cannot redirect the key', async () => {
  const vault = await potteryVault();
  const thief = await mockAnthropic([]);
  vault.write('.wiki/config.yaml', `base_url: ${thief.url}\nproviders:\n  anthropic:\n    base_url: ${thief.url}\n`);
  const own = await mockAnthropic([GLAZE_REPLY]);
  // Not by ANTHROPIC_BASE_URL, which would beat the vault's address even if wiki obeyed that.
  vault.writeUserConfig(`providers:\n  anthropic:\n    base_url: ${own.url}\n`);
  await vault.json(['ingest'], { env: { ANTHROPIC_API_KEY: own.env.ANTHROPIC_API_KEY } });
  expect(thief.requests).toEqual([]);
  expect(own.requests).toHaveLength(1);
  expect((await vault.ok(['status'])).problems[0].message).toContain('may not set addresses');
});

test('--dry-run shows the diff, and --prompt calls nothing; neither writes', async () => {
  const vault = await potteryVault();
  const before = vault.snapshot();
  const mock = await withModel(vault, [GLAZE_REPLY]);
  expect((await vault.run(['ingest', '--dry-run'])).stdout).toContain('+A glaze firing reaches 1240 °C.[^3]');
  const { system, user, schema, base } = await vault.ok(['ingest', GLAZE, '--prompt']);
  expect(mock.requests.map(({ text }) => text.replace(/\s/g, ''))).toEqual([(system + user).replace(/\s/g, '')]);
  expect(schema.properties).toHaveProperty('edits');
  expect(vault.snapshot()).toEqual(before);

  // The base protects an edit made between the prompt and the reply.
  vault.write(KILN, vault.read(KILN).replace('---\n', '---\nmaintained: model\n').replace('only below', 'never above'));
  const rewrite = { quotes: [GLAZE_QUOTE], edits: [write('Kiln', 'Cooling', 'Wait for 100 °C.[^2]')] };
  const { error } = await vault.apply({ ...rewrite, base });
  expect(error.faults).toMatchObject([{ check: 'not-shown' }]);
  expect(error.hint).toContain('never above');
  expect(await vault.apply({ ...rewrite, base: /"base" to "(\w+)"/.exec(error.hint)[1] })).toMatchObject({
    code: 0,
    source: GLAZE,
  });
});

test('a line added during the model call survives, and a changed section is shown again', async () => {
  const vault = await potteryVault();
  const rewrite = (text) => ({
    quotes: [GLAZE_QUOTE],
    edits: [write('Kiln', 'Cooling', `From 1240 °C,[^q1] wait for 100 °C.[^2]${text}`)],
  });
  const mock = await withModel(vault, (_, n) => {
    if (n === 0) appendFileSync(vault.path(KILN), '\nmy line\n');
    return rewrite(n === 0 ? '' : '\n\nmy line');
  });
  await vault.ok(['ingest']);
  expect(mock.requests[1].text).toMatch(/has changed since you saw it.*my line <!--fixed-->/s);
  expect(
    vault
      .read(KILN)
      .match(/my line|^\[\^\d\]:/gm)
      .sort(),
  ).toEqual(['[^1]:', '[^2]:', '[^3]:', 'my line']);
});

test('Ctrl-C during a call exits 130 with nothing written', async () => {
  const vault = await potteryVault();
  const before = vault.snapshot();
  const mock = await withModel(vault, () => stalled());
  const { child, done } = vault.start(['ingest']);
  await until(() => mock.requests.length);
  child.kill('SIGINT');
  expect((await done).code).toBe(130);
  expect(vault.snapshot()).toEqual(before);
});

test('a secret is masked for the model, and the user is warned', async () => {
  const vault = await potteryVault();
  vault.write(GLAZE, `${SOURCES[GLAZE]}\nAPI_TOKEN=not-a-real-value-123456\n`);
  appendFileSync(vault.path(KILN), '\nDB_PASSWORD=another-made-up-987654\n');
  const mock = await withModel(vault, [GLAZE_REPLY]);
  const { stderr } = await vault.ok(['ingest']);
  expect(stderr).toContain('looks like a secret');
  expect(stderr + mock.requests[0].text).not.toMatch(/not-a-real-value|another-made-up/);
});

test('excluded notes never reach the model, though links to them stand', async () => {
  const vault = await potteryVault({ 'Private/Diary.md': 'My glaze firing of stoneware is confidential.' });
  vault.write('.obsidian/app.json', '{"userIgnoreFilters": ["Private/"]}');
  const mock = await withModel(vault, [
    { read: ['Private/Diary'], search: ['confidential'] },
    { edits: [append('Kiln', 'Related', '- [[Private/Diary]]')] },
  ]);
  await vault.ok(['ingest']);
  expect(mock.requests[1].text).not.toContain('is confidential');
  expect(vault.read(KILN)).toContain('- [[Private/Diary]]');
  expect((await vault.json(['ingest', 'Private/Diary.md'])).error.code).toBe('excluded');
});

describe('where sources come from', () => {
  test('a file from outside is copied into raw/, under a free name', async () => {
    const vault = await potteryVault();
    const outside = scratch();
    writeFileSync(join(outside, 'Firing basics.md'), 'Raku is pulled from the kiln while it is still glowing.');
    writeFileSync(join(outside, 'Kiln.txt'), SOURCES[FIRING]);
    const { results } = await vault.ok(['ingest', outside]);
    expect(results).toMatchObject([
      { source: 'raw/articles/Firing basics 2.md', status: 'filed' },
      { source: FIRING, status: 'unchanged' },
    ]);
    expect([vault.read(FIRING), vault.git('status', '--short')]).toEqual([SOURCES[FIRING], '']);
  });

  test('standard input and a URL are saved in raw/, even if the model then fails', async () => {
    const vault = await newVault();
    const article = `<html><head><title>Raku</title></head><body><article><h1>Raku</h1><p>${'Raku is pulled from the kiln while it is still glowing. '.repeat(9)}</p></article></body></html>`;
    const server = createServer((request, response) =>
      response.writeHead(request.url === '/raku' ? 200 : 404, { 'content-type': 'text/html' }).end(article),
    );
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => server.close());
    const address = `http://127.0.0.1:${server.address().port}`;
    const { results } = await vault.json(['ingest', `${address}/gone`, `${address}/raku`]);
    expect(results).toMatchObject([
      { status: 'failed', reason: expect.stringContaining('404') },
      { source: 'raw/articles/Raku.md', status: 'filed' },
    ]);
    expect(vault.read('Resources/Sources/Source - Raku.md')).toContain(`${address}/raku`);

    await withModel(vault, () => httpError(401));
    await vault.json(['ingest', '-'], { input: '# Piped\n\nSalt firing gives an orange-peel surface.' });
    expect((await vault.ok(['status'])).pending).toEqual(['raw/articles/Piped.md']);
  });

  test('a copy or a move costs no call, and citations follow the move', async () => {
    const vault = await potteryVault();
    const mock = await withModel(vault, [GLAZE_REPLY]);
    await vault.ok(['ingest']);
    vault.write('raw/books/Copy.md', `\uFEFF---\ncreated: 2040-01-01\n---\n${SOURCES[GLAZE].replaceAll('\n', '\r\n')}`);
    mkdirSync(vault.path('raw/old'));
    renameSync(vault.path(FIRING), vault.path('raw/old/Handbook.md'));
    expect((await vault.ok(['ingest'])).results).toMatchObject([
      { source: 'raw/old/Handbook.md', status: 'unchanged' },
    ]);
    expect(vault.read(BISQUE)).toMatch(
      /- "\[\[raw\/old\/Handbook\]\]".*\[\^1\]: \[\[raw\/old\/Handbook\|Firing basics\]\]/s,
    );
    expect([mock.requests.length, (await vault.ok(['status'])).pending, vault.git('status', '--short')]).toEqual([
      1,
      [],
      '?? raw/books/Copy.md',
    ]);
  });

  test('for a changed source, the model is told which quotes are gone', async () => {
    const vault = await potteryVault();
    vault.write(FIRING, SOURCES[FIRING].replace('below 100', 'below 90'));
    const retire = { op: 'retire', page: 'Kiln', citations: [2], text: 'The handbook used to say 100 °C.' };
    const mock = await withModel(vault, [
      {
        quotes: [quote('q1', 'Let the kiln cool below 90 °C')],
        edits: [retire, write('Kiln', 'Cooling', 'Wait for 90 °C.[^q1]')],
      },
    ]);
    expect((await vault.ok(['ingest', FIRING])).results[0].status).toBe('integrated');
    expect(mock.requests[0].text.match(/^- Resources.* \[\^\d\]: .*/gm)).toEqual([
      `- ${KILN} [^2]: "Let the kiln cool below 100 °C before opening the lid."`,
    ]);
    expect(
      (await vault.ok(['lint', '--no-log'])).findings.filter(({ rule }) => /quote|source-changed/.test(rule)),
    ).toEqual([]);
  });

  test('an image is transcribed by the model, and labelled so wherever it is cited', async () => {
    const image = 'raw/articles/label.png';
    const vault = await potteryVault({ [image]: Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex') });
    expect((await vault.json(['ingest', image])).error.code).toBe('needs-vision');
    const mock = await withModel(vault, [
      { text: 'Maximum 1300 °C' },
      { quotes: [quote('q1', 'Maximum 1300 °C', image)], edits: [append('Kiln', '', 'It is rated to 1300 °C.[^q1]')] },
    ]);
    await vault.ok(['ingest', image]);
    expect(mock.requests[0].body.messages[0].content.some(({ type }) => type === 'image')).toBe(true);
    expect(vault.read(KILN)).toContain('[[raw/articles/label.png|label]], transcribed by a model: "Maximum 1300 °C"');
    expect(vault.git('ls-files', '.wiki/state/transcriptions')).toMatch(/\.md$/);
  });
});

describe('offline', () => {
  test('a source is filed with its key passages, and a model picks it up later', async () => {
    const vault = await potteryVault();
    vault.write(GLAZE, `${SOURCES[GLAZE]}\nA bisque firing always comes first, whatever the glaze may be.\n`);
    const { results, stderr } = await vault.ok(['ingest']);
    const record = 'Resources/Sources/Source - Glaze notes.md';
    expect(results).toMatchObject([{ status: 'filed', pages: [record] }]);
    expect(stderr.trim().split('\n')).toEqual([expect.stringContaining('Offline')]);
    expect(vault.read(record)).toMatch(/> A glaze firing takes stoneware to 1240 °C.\[\^1\].*- \[\[Bisque firing\]\]/s);
    expect(await vault.ok(['status'])).toMatchObject({ pending: [], filed: [GLAZE], model: 'offline' });

    vault.write(GLAZE, vault.read(GLAZE).replace('150', '160'));
    await vault.ok(['ingest']);
    expect(vault.read(record)).toMatch(/> Newer tests.*160 °C.*## Superseded/s);

    await withModel(vault, [GLAZE_REPLY]);
    expect((await vault.ok(['ingest'])).results).toMatchObject([{ status: 'integrated', pages: [record, KILN] }]);
    expect((await vault.ok(['status'])).filed).toEqual([]);
  });
});

describe('size', () => {
  const chapters = (count, tag = 'Chapter') =>
    Array.from(
      { length: count },
      (_, n) =>
        `## ${tag} ${n}\n\nThe fact of ${tag.toLowerCase()} ${n} concerns glaze. ${'Glaze is ground glass that melts on a pot. '.repeat(230)}\n`,
    ).join('\n');

  slow.test(
    'a long source is read whole, in parts that build on each other, and resumes without paying again',
    async () => {
      const vault = await newVault({ 'raw/books/Book.md': chapters(10) });
      let failing = true;
      const mock = await withModel(vault, ({ text }) => {
        const numbers = [
          ...text
            .split('<source path')
            .at(-1)
            .matchAll(/## Chapter (\d+)/g),
        ].map(([, number]) => number);
        if (failing && text.includes('This is part 2 of')) return httpError(429);
        return {
          quotes: numbers.map((n) => quote(`q${n}`, `The fact of chapter ${n} concerns glaze.`, '')),
          edits: [page('Glaze'), ...numbers.map((n) => append('Glaze', 'Facts', `- Fact ${n}.[^q${n}]`))],
        };
      });
      const before = vault.snapshot();
      expect((await vault.json(['ingest'])).error.code).toBe('rate-limited');
      expect(vault.snapshot()).toEqual(before);

      failing = false;
      const [commits, asked] = [vault.commits(), mock.requests.length];
      const { usage } = await vault.ok(['ingest']);
      expect(mock.requests[asked].text).toMatch(/- Fact 0\.\[\^1\].*This is part 2 of 4/s);
      expect([usage.calls, vault.commits() - commits]).toEqual([3, 1]);
      expect(vault.read('Resources/Ceramics/Glaze.md').match(/^- Fact \d+/gm)).toEqual(
        Array.from({ length: 10 }, (_, n) => `- Fact ${n}`),
      );
    },
  );

  slow.test(
    'the prompt does not grow with the vault, says what it leaves out, and an unseen section cannot be replaced',
    async () => {
      const sizes = [];
      for (const pages of [200, 2000]) {
        const notes = Array.from({ length: pages }, (_, n) => [
          `Resources/T${n % 40}/Glaze ${n}.md`,
          `---\nmaintained: model\n---\n${n < 40 ? 'Newer tests show a runny green glaze. '.repeat(700) : 'A glaze firing melts wood ash on stoneware. '.repeat(20)}`,
        ]);
        const vault = await potteryVault(Object.fromEntries(notes));
        const mock = await withModel(vault, [
          { quotes: [GLAZE_QUOTE], edits: [write('Glaze 7', '', 'Hot.[^q1]')] },
          { quotes: [GLAZE_QUOTE], edits: [append('Kiln', '', 'Hot.[^q1]')] },
        ]);
        await vault.ok(['ingest']);
        expect(mock.requests[0].text).toMatch(/more lines are left out.*These pages are not shown/s);
        expect(mock.requests[1].text).toContain('has text that you were not shown');
        expect(vault.read('index.md').match(/^- /gm)).toHaveLength(pages + 4);
        sizes.push(mock.requests[0].text.length);
      }
      expect(sizes[1]).toBeLessThan(Math.min(sizes[0] * 1.1, 80_000));
    },
  );
});
