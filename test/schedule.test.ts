import { execFile, execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { quoteWord, readWords } from '../src/setup/shell-words.ts';
import { mockAnthropic } from './support/anthropic-mock.ts';
import { FIRING, FIRING_REPLY, KILN, SOURCES } from './support/pottery.ts';
import { rounds, slow } from './support/slow.ts';
import { folderAt, newVault, scratch, type TestVault } from './support/vault.ts';

const located = (name: string) => execFileSync('/bin/sh', ['-c', `command -v ${name}`], { encoding: 'utf8' }).trim();

/** What crontab(5) gives the shell: the text up to the first bare `%`, with `\%` as `%`. Debian's also halves `\\`. */
function asCronReads(command: string, debian = false) {
  const [first = ''] = /^(\\.|[^%])*/s.exec(command) ?? [];
  return first.replace(/\\(.)/gs, (pair, next) => (next === '%' || (debian && next === '\\') ? next : pair));
}

function runAsCron(line: string) {
  const command = asCronReads(line.trim().replace(/^(\S+ ){5}/, ''));
  return new Promise<{ code: unknown; printed: string }>((resolve) => {
    execFile('/usr/bin/env', ['-i', '/bin/sh', '-c', command], { cwd: '/' }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, printed: stdout + stderr }),
    );
  });
}

/** Puts a stand-in crontab on a PATH that has only it and git, so that no real one can be reached. */
function withCrontab(vault: TestVault, bin = scratch()) {
  const [table, refusal, cat] = [join(bin, 'table'), join(bin, 'refusal'), located('cat')];
  if (!existsSync(join(bin, 'git'))) symlinkSync(located('git'), join(bin, 'git'));
  const script = `#!/bin/sh
if [ -f "${refusal}$1" ]; then ${cat} "${refusal}$1" >&2; exit 1; fi
if [ "$1" = - ]; then exec ${cat} >"${table}"; fi
if [ -f "${table}" ]; then exec ${cat} "${table}"; fi
echo "no crontab for somebody" >&2; exit 1
`;
  writeFileSync(join(bin, 'crontab'), script, { mode: 0o755 });
  vault.env.PATH = bin;
  return {
    bin,
    read: () => readFileSync(table, 'latin1'),
    write: (text: string) => writeFileSync(table, text, 'latin1'),
    refuse: (argument: string, message: string) => writeFileSync(refusal + argument, message),
  };
}

async function awkwardVault() {
  const plain = await newVault(SOURCES);
  const root = join(scratch(), `Bob's 100% "$HOME" \\% é`);
  renameSync(plain.root, root);
  const home = join(scratch(), 'my 5% home');
  mkdirSync(home);
  const vault = folderAt(root, home);
  return { vault, crontab: withCrontab(vault) };
}

const problemsOf = async (vault: TestVault) => (await vault.ok(['status'])).problems;

test('any words reach the program as they were, by way of either cron or a plain shell', () => {
  const word = fc.string({ unit: fc.constantFrom(...'a %\\\'"$`*~#;&=é!(') });
  const words = fc.sample(word, { seed: 1, numRuns: rounds(500) });
  const quoted = words.map(quoteWord).join(' ');
  expect(readWords(quoted)).toEqual(words);
  for (const command of [quoted, asCronReads(quoted), asCronReads(quoted, true)]) {
    const printed = execFileSync('/bin/sh', ['-c', `printf '%s\\n' ${command}`], { encoding: 'utf8' });
    expect(printed.split('\n').slice(0, -1)).toEqual(words);
  }
});

describe('the printed line', () => {
  slow.test('runs with an empty environment, takes its key from the env file, and holds none', async () => {
    const { vault } = await awkwardVault();
    const mock = await mockAnthropic([FIRING_REPLY]);
    const config = join(vault.home, 'other config');
    vault.env.XDG_CONFIG_HOME = config;
    const args = ['schedule', '--daily', '--', 'ingest', FIRING, '--focus', "it's 50% `heat`"];
    const { stdout, stderr } = await vault.run(args, { env: mock.env });
    expect(stdout).toMatch(/^0 3 \* \* \* [^\n]+\n$/);
    expect(stdout + stderr).not.toContain(mock.env.ANTHROPIC_API_KEY);
    expect(stderr).toContain(`${config}/wiki/env`);

    mkdirSync(join(config, 'wiki'), { recursive: true });
    writeFileSync(join(config, 'wiki/config.yaml'), 'model: claude-haiku-5-5\n');
    const variables = Object.entries(mock.env).map(([name, value]) => `${name}=${value}\n`);
    writeFileSync(join(config, 'wiki/env'), variables.join(''), { mode: 0o600 });
    expect(await runAsCron(stdout)).toEqual({ code: 0, printed: '' });
    expect(mock.requests.map(({ body }) => body.model)).toEqual(['claude-haiku-5-5']);
    expect(mock.requests[0].text).toContain("it's 50% `heat`");
    expect(vault.has(KILN)).toBe(true);

    const entry = await vault.ok(args, { env: mock.env });
    expect([entry.stderr.includes('Warning'), entry.last_run.exit_code]).toEqual([false, 0]);
    expect(entry.log.startsWith(`${vault.home}/.local/state/wiki/`)).toBe(true);
    expect(readFileSync(entry.log, 'utf8')).toContain(KILN);
    const { problems } = await vault.ok(['status'], { env: mock.env });
    expect([problems, vault.git('status', '--porcelain')]).toEqual([[], '']);
  });

  slow.test('is unattended: a source that failed is not tried again, and --quiet logs nothing', async () => {
    const vault = await newVault({ 'raw/broken.pdf': '%PDF-1.4 and no more' });
    const { line, log } = await vault.ok(['schedule', '--', 'ingest', '--quiet']);
    expect((await runAsCron(line)).code).toBe(2);
    expect((await runAsCron(line)).code).toBe(0);
    expect(readFileSync(log, 'utf8')).toBe('');
  });

  test.each([
    [['--hourly'], '0 * * * *'],
    [['--hourly', '--at', '00:15'], '15 * * * *'],
    [['--at', '18:05'], '5 18 * * *'],
    [['--weekly', '--at', '7:30'], '30 7 * * 1'],
  ])('%j is %s', async (flags, time) => {
    const { line } = await (await newVault()).ok(['schedule', ...flags, '--', 'status']);
    expect(line.startsWith(`${time} `)).toBe(true);
  });

  test.each([
    [['--', 'ingets'], /Did you mean ingest/],
    [['--', 'ingest', '--focsu', 'x'], /--focsu/],
    [['--', 'ingest', '--jobs', 'many'], /whole number/],
    [['--', 'watch'], /service/],
    [['--', 'ingest', '--help'], /Name the command/],
    [['--', 'ingest', '--vault', '/elsewhere'], /before the --/],
    [['--daily'], /Name the command/],
    [['--daily', '--weekly', '--', 'status'], /do not go together/],
    [['--at', '24:00', '--', 'status'], /not a time/],
    [['--', 'query', 'a\nb'], /line break/],
    [['--', 'query', 'API_TOKEN=not-a-real-value-123456'], /secret/],
    [['--', 'query', 'why '.repeat(300)], /bytes long/],
  ])('is refused, case %#', async (args, message) => {
    const { code, error } = await (await newVault()).json(['schedule', ...args]);
    expect([code, error.message]).toEqual([2, expect.stringMatching(message)]);
  });
});

slow.describe('a failed run shows in status, with its log and remedy', () => {
  test('a vault that cron cannot enter, until a run succeeds', async () => {
    const { vault } = await awkwardVault();
    const { line, log } = await vault.ok(['schedule', '--', 'ingest']);
    // Permissions would not stop a test that runs as root.
    renameSync(vault.root, `${vault.root} away`);
    expect((await runAsCron(line)).code).toBe(2);
    renameSync(`${vault.root} away`, vault.root);
    const [problem] = await problemsOf(vault);
    expect(problem).toMatchObject({ code: 'schedule-failed', message: expect.stringContaining('`wiki ingest`') });
    expect(problem.hint).toContain('Full Disk Access');
    expect(problem.hint).toContain(log);
    expect((await runAsCron(line)).code).toBe(0);
    expect(await problemsOf(vault)).toEqual([]);
  });

  test('a lint that finds errors, though a healthy one is silent', async () => {
    const { vault } = await awkwardVault();
    await vault.ok(['ingest']);
    const { line, log } = await vault.ok(['schedule', '--', 'lint', '--quiet', '--rule', 'dead-link']);
    expect([(await runAsCron(line)).code, readFileSync(log, 'utf8')]).toEqual([0, '']);
    vault.write('Resources/Clay.md', 'See [[Nowhere]].\n');
    expect((await runAsCron(line)).code).toBe(1);
    expect(readFileSync(log, 'utf8')).toContain('Nowhere');
    expect(await problemsOf(vault)).toMatchObject([{ code: 'schedule-findings' }]);
  });

  test('a missing key, a broken env file and a program that has moved, until the job is removed', async () => {
    const { vault } = await awkwardVault();
    const { line } = await vault.ok(['--provider', 'anthropic', 'schedule', '--', 'ingest']);
    const hintAfter = async (cronLine: string) => {
      expect((await runAsCron(cronLine)).code).not.toBe(0);
      return (await problemsOf(vault))[0].hint;
    };
    expect(await hintAfter(line)).toContain('Put the key in');
    expect(await hintAfter(line.replace('/wiki.js', '/gone.js'))).toContain('has moved');
    expect(await hintAfter(line.replace('; exec ', '; exec /gone'))).toContain('has moved');
    vault.writeUserConfig('');
    writeFileSync(join(vault.home, '.config/wiki/env'), 'NAME="unclosed\n');
    expect(await hintAfter(line)).toContain('one NAME=value a line');
    await vault.ok(['schedule', '--remove']);
    expect(await problemsOf(vault)).toEqual([]);
  });
});

describe('the crontab', () => {
  const THEIRS = 'MAILTO=""\n\n# caf\xe9  \r\n@reboot  backup --vault x # wiki schedule\n';

  test("is installed to, listed and removed from, with the user's bytes kept", async () => {
    const { vault, crontab } = await awkwardVault();
    const install = async (...args: string[]) => (await vault.ok(['schedule', '--install', ...args])).status;
    const command = ['ingest', '--focus', "50% of Bob's (best) work"];
    crontab.write(THEIRS);
    expect(await install('--', ...command)).toBe('added');
    crontab.write(`${crontab.read()}1 1 * * * later\n`);
    const once = crontab.read();
    expect([await install('--', ...command), crontab.read()]).toEqual(['unchanged', once]);
    expect(await install('--weekly', '--', ...command)).toBe('replaced');
    expect(crontab.read()).toBe(once.replace('0 3 * * *', '0 3 * * 1'));
    expect(await install('--hourly', '--', 'ingest')).toBe('added');

    const { entries } = await vault.ok(['schedule', '--list']);
    expect(entries).toMatchObject([
      { vault: vault.root, command, time: '0 3 * * 1', last_run: null },
      { command: ['ingest'] },
    ]);
    expect((await runAsCron(entries[1].line)).code).toBe(0);
    expect((await vault.run(['schedule', '--list'])).stdout).toMatch(/wiki ingest, hourly at :00[\s\S]*exit code 0/);
    expect((await vault.ok(['schedule', '--remove', '--', 'ingest'])).removed).toMatchObject([{ command: ['ingest'] }]);
    expect((await vault.ok(['schedule', '--remove'])).removed).toMatchObject([{ command }]);
    expect(crontab.read()).toBe(`${THEIRS}1 1 * * * later\n`);
  });

  slow.test("keeps another vault's job, and gives up that of a vault that is gone", async () => {
    const [first, second] = [await newVault(), await newVault()];
    withCrontab(second, withCrontab(first).bin);
    for (const vault of [first, second]) await vault.ok(['schedule', '--install', '--', 'ingest']);
    renameSync(second.root, `${second.root} moved`);
    await first.ok(['schedule', '--remove', '--vault', second.root]);
    expect((await first.ok(['schedule', '--list'])).entries).toMatchObject([{ vault: first.root }]);
  });

  test('whose last line has no line break keeps that line apart', async () => {
    const vault = await newVault();
    const crontab = withCrontab(vault);
    crontab.write('1 1 * * * backup');
    const { line } = await vault.ok(['schedule', '--install', '--', 'status']);
    expect(crontab.read()).toBe(`1 1 * * * backup\n${line}\n`);
  });

  test.each([
    ['-l', 'crontab: Permission denied'],
    ['-l', ''],
    ['-', 'errors in crontab file'],
  ])('is never overwritten when `crontab %s` fails with "%s"', async (argument, message) => {
    const vault = await newVault();
    const crontab = withCrontab(vault);
    crontab.write(THEIRS);
    crontab.refuse(argument, message);
    const { code, error } = await vault.json(['schedule', '--install', '--', 'status']);
    expect([code, error.code, crontab.read()]).toEqual([2, 'crontab-failed', THEIRS]);
    expect(error.message).toContain(message);
  });

  test('that is not installed is named', async () => {
    const { error } = await (await newVault()).json(['schedule', '--list'], { env: { PATH: scratch() } });
    expect(error.code).toBe('no-crontab');
  });
});
