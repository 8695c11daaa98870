// The entry point of the `wiki` process. Everything else in the command line works through `Io`.

import { main } from './main.ts';

// V8 would let a large heap grow to several times what is in use before it collected the rest. Most runs are spared the
// flag against that, since any flag makes Node compile its own modules anew.
const LARGE_HEAP = 60_000_000;
const heapWatch = setInterval(async () => {
  if (process.memoryUsage().heapUsed < LARGE_HEAP) return;
  clearInterval(heapWatch);
  (await import('node:v8')).setFlagsFromString('--heap-growing-percent=60');
}, 200).unref();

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
