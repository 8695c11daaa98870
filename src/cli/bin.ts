// The entry point of the `wiki` process. Everything else in the command line works through `Io`.

import { main } from './main.ts';

// A reader such as `head` that has seen enough is no failure, and must not cut a run short.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') process.exitCode = 2;
  });
}

const run = main(process.argv.slice(2), {
  env: process.env,
  cwd: process.cwd(),
  script: process.argv[1] ?? '',
  // Opening standard input takes time, and `--help` has no use for it.
  get stdin() {
    return process.stdin;
  },
  stdout: process.stdout,
  stderr: process.stderr,
  onInterrupt(listener) {
    for (const name of ['SIGINT', 'SIGTERM']) process.on(name, listener);
  },
  exit: (status) => process.exit(status),
});
void run.then((code) => {
  process.exitCode = code || process.exitCode;
});
