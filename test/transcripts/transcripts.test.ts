import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cleanEnv } from '../support/command.ts';
import { withUsage } from '../support/loopback.ts';
import { FIRING_REPLY, GLAZE_REPLY, KILN, potteryVault, quote, SOURCES } from '../support/pottery.ts';
import { folderAt, newVault, type TestVault, today } from '../support/vault.ts';
import { withModel } from '../support/with-model.ts';

// Each .txt beside this file is a shell session with its exact output. `npm run generate` writes the output anew.

const usage = (reply) => withUsage({ input_tokens: 4200, output_tokens: 310 }, reply);
const answer = {
  answer: 'Wait until the [[Kiln]] is below 100 °C.[^q1]',
  quotes: [quote('q1', 'Open the lid only below 100 °C.', KILN)],
};

/** The folder that each session starts in, and what the model will reply, if there is one. */
const SESSIONS = {
  offline: [() => folderAt()],
  ingest: [() => newVault(SOURCES), [FIRING_REPLY, GLAZE_REPLY, answer].map(usage)],
  lookups: [() => potteryVault()],
  lint: [() => potteryVault()],
  projects: [() => potteryVault()],
};

async function outputOf(vault: TestVault, line: string) {
  if (!line.startsWith('wiki '))
    return execFileSync('sh', ['-c', line], { cwd: vault.root, env: cleanEnv({ HOME: vault.home }), encoding: 'utf8' });
  const words = [...line.matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
  const { screen, done } = vault.launch(words.slice(1));
  const { code } = await done;
  return screen.join('') + (code === 0 ? '' : `[exit code ${code}]\n`);
}

/** Only what differs from run to run is replaced: the folder, the date and time, and the ids of commits. */
function steady(text: string, vault: TestVault) {
  const ids: string[] = [];
  return text
    .replaceAll(vault.root, '/home/me/vault')
    .replace(new RegExp(`${today()}( \\d\\d:\\d\\d)?`, 'g'), (_, time) => `2031-04-09${time ? ' 10:00' : ''}`)
    .replace(/\b[\da-f]{7}\b/g, (id) =>
      String((ids.includes(id) ? ids.indexOf(id) : ids.push(id) - 1) + 1).padStart(7, 'a'),
    );
}

test.each(Object.entries(SESSIONS))('%s.txt', async (name, [start, replies]) => {
  const vault = await start();
  if (replies) await withModel(vault, replies);
  const steps = [];
  for (const [typed, line] of readFileSync(`test/transcripts/${name}.txt`, 'utf8').matchAll(/^(?:#! .*\n)*\$ (.*)\n/gm))
    steps.push(typed + (await outputOf(vault, line)));
  await expect(steady(steps.join('\n'), vault)).toMatchFileSnapshot(`${name}.txt`);
});
