// npm run bench -- crashes [KILLS] [SEED]: kills real runs at random moments, and looks at what the next command leaves.
import { type Kill, killRuns } from './support/kills.ts';

const kills = await killRuns(process.env.WIKI_MAIN, Number(process.argv[2] ?? 500), Number(process.argv[3] ?? 1));
const row = (name: string, own: Kill[]) => {
  const count = (test: (kill: Kill) => unknown) => own.filter(test).length;
  const endings = ['old', 'new', 'mixed'].map((ending) => count((kill) => kill.ending === ending));
  return `| ${[name, own.length, count((kill) => kill.midway), ...endings, count((kill) => kill.problems.length)].join(' | ')} |`;
};
console.log(
  '| Run | Kills | Left a journal | Wholly old | Wholly new | Mixed | Git not clean, or edit lost |\n|---|---|---|---|---|---|---|',
);
for (const run of new Set(kills.map((kill) => kill.run)))
  console.log(
    row(
      run,
      kills.filter((kill) => kill.run === run),
    ),
  );
console.log(row('All', kills));
const bad = kills.filter(({ ending, problems }) => ending === 'mixed' || problems.length > 0);
for (const kill of bad) console.error(JSON.stringify(kill));
process.exitCode = bad.length > 0 ? 1 : 0;
