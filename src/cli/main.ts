import nodeModule from 'node:module';
import { CommanderError } from 'commander';
import { buildProgram } from './program.ts';

// From Node 22, the parts that load on demand are compiled once and not on every run.
(nodeModule as { enableCompileCache?(): unknown }).enableCompileCache?.();

// A reader such as `head` that has seen enough is no failure, and must not cut a run short.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') process.exitCode = 2;
  });
}

const program = buildProgram(async (...call) => (await import('./dispatch.ts')).dispatch(...call));
try {
  if (process.argv.length <= 2) program.help();
  await program.parseAsync(process.argv);
} catch (error) {
  if (!(error instanceof CommanderError)) throw error;
  if (error.exitCode !== 0)
    (await import('./dispatch.ts')).failUsage(
      error,
      program.args[0],
      program.commands.map((command) => command.name()),
    );
}
