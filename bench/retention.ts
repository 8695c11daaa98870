// npm run bench -- retention [INGESTS]: what reaches the vault from a model that is careless on purpose.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openVault } from '../src/vault/vault.ts';
import { ingest } from '../src/workflows/ingest/ingest.ts';
import { wiki } from './support/measure.ts';
import { serveModel } from './support/model.ts';
import { seeded, wordAt } from './support/synthetic-vault.ts';

const INGESTS = Number(process.argv[2] ?? 200);
const CARELESS = 0.5;
const TOPICS = 12;

const random = seeded(4);
const pick = <T>(items: T[]): T => items[Math.floor(random() * items.length)];
const root = join(mkdtempSync(join(tmpdir(), 'wiki-bench-')), 'vault');
const fileOf = (topic: string) => join(root, `Resources/Things/${topic}.md`);
const linesOf = (topic: string) =>
  existsSync(fileOf(topic))
    ? readFileSync(fileOf(topic), 'utf8')
        .split('\n')
        .filter((line) => line.startsWith('- '))
    : [];
const topics = Array.from({ length: TOPICS }, (_, index) => `Thing ${wordAt(index)}`);

interface Reply {
  lines: string[];
  quote: string;
}

/** Each spoils a reply in place, or returns false if it has nothing to spoil. */
const change = (test: RegExp, to: (line: string) => string) => (reply: Reply) => {
  const line = pick(reply.lines.filter((each) => test.test(each)));
  return line !== undefined && reply.lines.splice(reply.lines.indexOf(line), 1, ...[to(line)].filter(Boolean));
};
const SLIPS: Record<string, (reply: Reply) => unknown> = {
  'drops a cited fact': change(/\[\^\d/, () => ''),
  'drops a marker': change(/\[\^\d/, (line) => line.replace(/\[\^\d+\]/, '')),
  'drops a hand-written line': change(/My note/, () => ''),
  'rewords a hand-written line': change(/My note/, (line) => line.replace('My note', 'A note')),
  'changes an old number': change(/\d units.*\[\^\d/, (line) => line.replace(/(\d+) units/, '9$1 units')),
  'drops an old number': change(/\d units.*\[\^\d/, (line) => line.replace(/\d+ units/, 'many units')),
  'changes the new number': change(/\[\^q/, (line) => line.replace(/(\d+) units/, '9$1 units')),
  'invents a quote': (reply) => Object.assign(reply, { quote: reply.quote.replace('measures', 'surely measures') }),
  'invents a link': change(/\[\^q/, (line) => line.replace('units', '[[Units of measure|units]]')),
  'writes a false sentence beside a true quote': change(/\[\^q/, (line) => line.replace('measures', 'never measures')),
};
const tried = new Map<string, number>();

let current = { topic: '', fact: '' };
const model = await serveModel(() => {
  const { topic, fact } = current;
  const reply: Reply = { lines: [...linesOf(topic), `- ${fact}[^q1]`], quote: fact };
  const slip = random() < CARELESS ? pick(Object.keys(SLIPS)) : undefined;
  if (slip && SLIPS[slip](reply)) tried.set(slip, (tried.get(slip) ?? 0) + 1);
  const edits = [
    { op: 'page', page: topic, folder: 'Resources/Things', description: topic },
    { op: 'write', page: topic, section: 'Facts', text: reply.lines.join('\n') },
  ];
  return { summary: fact, quotes: [{ id: 'q1', source: '@source', text: reply.quote }], edits };
});

wiki(['init', root]);
const env = { HOME: process.env.HOME, ...model.env };
const session = { vault: openVault(root, env), env, cwd: root };
const facts: (typeof current)[] = [];
const notes: { topic: string; line: string }[] = [];
const statuses = new Map<string, number>();
let calls = 0;
for (let number = 0; number < INGESTS; number++) {
  const topic = pick(topics);
  current = { topic, fact: `The ${wordAt(100 + number)} of ${topic} measures ${1000 + number} units.` };
  const path = `raw/articles/Report ${wordAt(number)}.md`;
  writeFileSync(join(root, path), `${current.fact}\n`);
  const { results, usage } = await ingest(session, { paths: [path] });
  statuses.set(results[0].status, (statuses.get(results[0].status) ?? 0) + 1);
  calls = usage.calls;
  if (results[0].status === 'integrated') facts.push(current);
  if (number % 4 === 0 && existsSync(fileOf(topic))) {
    notes.push({ topic, line: `- My note on the ${wordAt(100 + number)}.` });
    writeFileSync(fileOf(topic), readFileSync(fileOf(topic), 'utf8').replace('\n\n[^', `\n${notes.at(-1).line}\n\n[^`));
  }
}
model.close();

// The audit uses none of the product's code.
const pages = new Map(
  topics.filter((topic) => existsSync(fileOf(topic))).map((topic) => [topic, readFileSync(fileOf(topic), 'utf8')]),
);
const sources = readdirSync(join(root, 'raw/articles')).map((name) =>
  readFileSync(join(root, 'raw/articles', name), 'utf8'),
);
const all = [...pages.values()].join('\n');
const citedLine = ({ topic, fact }: typeof current) => {
  const id = pages
    .get(topic)
    .split('\n')
    .find((line) => line.endsWith(`"${fact}"`))
    ?.match(/^\[\^\d+\]/)?.[0];
  return id && linesOf(topic).find((line) => line.includes(id));
};
const reached = {
  'Lost citations': facts.filter((fact) => !citedLine(fact)).length,
  'Lost or changed numbers': facts.filter((fact) => !citedLine(fact)?.includes(` ${/\d+/.exec(fact.fact)[0]} `)).length,
  'Lost or changed hand-written lines': notes.filter(({ topic, line }) => !linesOf(topic).includes(line)).length,
  'Quotes that are in no source': [...all.matchAll(/^\[\^\d+\]: .*: "(.*)"$/gm)].filter(
    ([, quote]) => !sources.some((text) => text.includes(quote)),
  ).length,
  'Dead links': [...all.matchAll(/\[\[([^|\]]+)/g)].filter(
    ([, target]) =>
      !pages.has(target) && !['', 'Resources/Sources'].some((folder) => existsSync(join(root, folder, `${target}.md`))),
  ).length,
  'False sentences beside a true quote': all.match(/never measures/g)?.length ?? 0,
};
console.log(
  `${INGESTS} ingests, ${calls} calls: ${[...statuses].map(([status, count]) => `${count} ${status}`).join(', ')}. ${notes.length} hand-written lines.`,
);
console.log(
  `\n| The model | Replies |\n|---|---|\n${Object.keys(SLIPS)
    .map((slip) => `| ${slip} | ${tried.get(slip) ?? 0} |`)
    .join('\n')}`,
);
console.log(
  `\n| In the vault at the end | Count |\n|---|---|\n${Object.entries(reached)
    .map(([name, count]) => `| ${name} | ${count} |`)
    .join('\n')}`,
);
rmSync(join(root, '..'), { recursive: true, force: true, maxRetries: 5 });
