// The program behind claude-stand-in.ts. Its first argument is the folder that holds its acts and its log.
import { spawnSync } from 'node:child_process';
import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { parseArgs } from 'node:util';

const [folder, ...args] = process.argv.slice(2);
const valued = ['output-format', 'json-schema', 'system-prompt-file', 'model', 'effort', 'tools'];
const options = {
  print: { type: 'boolean', short: 'p' },
  'safe-mode': { type: 'boolean' },
  'no-session-persistence': { type: 'boolean' },
  ...Object.fromEntries(valued.map((name) => [name, { type: 'string' }])),
};
const { values } = parseArgs({ args, options });
if (!values.print || values['output-format'] !== 'json') throw new Error('Expected -p and --output-format json');
if (/2020-12/.test(JSON.parse(values['json-schema']).$schema)) throw new Error('The schema is not draft-07');

process.on('SIGTERM', () => {});
const system = readFileSync(values['system-prompt-file'], 'utf8');
const prompt = await text(process.stdin);
const log = join(folder, 'calls.jsonl');
const call = { pid: process.pid, args, cwd: process.cwd(), env: process.env, files: readdirSync('.'), system, prompt };
appendFileSync(log, `${JSON.stringify(call)}\n`);

const acts = JSON.parse(readFileSync(join(folder, 'acts.json'), 'utf8'));
const earlierCalls = readFileSync(log, 'utf8').split('\n').length - 2;
const act = acts[earlierCalls] ?? { stdout: 'The stand-in has no reply left', exitCode: 1 };
if (act.hangs) await new Promise((resolve) => setTimeout(resolve, 180_000));

const usage = { input_tokens: Math.ceil((system.length + prompt.length) / 4), output_tokens: 10 };
const result = { type: 'result', subtype: 'success', is_error: false, usage, total_cost_usd: 0.01, ...act.result };
process.stdout.write(act.stdout ?? `${JSON.stringify(result)}\n`);
process.stderr.write(act.stderr ?? '');
if (act.hook) spawnSync(act.hook[0], act.hook.slice(1), { input: '{"hook_event_name":"SessionEnd"}' });
process.exitCode = act.exitCode ?? (result.is_error ? 1 : 0);
