import { spawnSync } from 'node:child_process';

export interface Measured {
  ms: number;
  /** The peak resident memory of the process itself. */
  mb: number;
  stdout: string;
}

export interface WikiOptions {
  input?: string;
  env?: Record<string, string>;
  /** The exit codes that are no failure. */
  allow?: number[];
}

/** Runs the built command, which `scripts/bench.js` names in WIKI_MAIN. */
export function wiki(args: string[], { input, env, allow = [0] }: WikiOptions = {}): Measured {
  const report = "process.on('exit',()=>process.stderr.write('\\npeak '+process.resourceUsage().maxRSS))";
  const launcher = `${report};process.argv.splice(1,0,'wiki');import(require('node:url').pathToFileURL(process.env.WIKI_MAIN))`;
  const began = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, ['-e', launcher, '--', ...args], {
    input,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  const ms = performance.now() - began;
  if (!allow.includes(status ?? -1)) throw new Error(`wiki ${args.join(' ')} ended with ${status}: ${stderr}`);
  return { ms, mb: Number(/peak (\d+)$/.exec(stderr)?.[1]) / 1024, stdout };
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}

/** The time of `node -e 0`, the unit of every ratio. */
export function bareNode(): number {
  const began = performance.now();
  spawnSync(process.execPath, ['-e', '0']);
  return performance.now() - began;
}

/** The median time of a command over the median of `node -e 0`, run in turn with it. `between` is not timed. */
export function ratioOf(
  rounds: number,
  command: (round: number) => Measured,
  between?: (round: number) => void,
): { ratio: number; ms: number; mb: number } {
  const bare: number[] = [];
  const runs = Array.from({ length: rounds }, (_, round) => {
    between?.(round);
    bare.push(bareNode(), bareNode(), bareNode());
    return command(round);
  });
  const ms = median(runs.map((run) => run.ms));
  return { ratio: ms / median(bare), ms, mb: Math.max(...runs.map((run) => run.mb)) };
}
