import { spawn } from 'node:child_process';

/** Some openers stay until the program that they started ends, so one that has not failed by now has worked. */
const PATIENCE_MS = 1500;

const OPENERS: Record<string, string[]> = { darwin: ['open'], win32: ['rundll32', 'url.dll,FileProtocolHandler'] };

/** Hands an address to the system's opener, with no shell between. False if there is none, or it failed. */
export function openAddress(address: string, env: NodeJS.ProcessEnv): Promise<boolean> {
  const [program = 'xdg-open', ...args] = OPENERS[process.platform] ?? [];
  const child = spawn(program, [...args, address], { env, stdio: 'ignore', detached: true });
  child.unref();
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PATIENCE_MS, true);
    const settle = (opened: boolean): void => {
      clearTimeout(timer);
      resolve(opened);
    };
    child.on('error', () => settle(false)).on('exit', (code) => settle(code === 0));
  });
}
