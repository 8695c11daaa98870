import { explain, type WikiError } from '../../errors.ts';
import { notice } from '../../workflows/session.ts';
import { watch } from '../../workflows/watch.ts';
import { formatDuration } from '../format.ts';
import { printIngestResult } from '../ingest-text.ts';
import { badUsage } from '../input.ts';
import type { Handler } from '../spec.ts';

interface Options {
  settle?: string;
  focus?: string;
  jobs?: number;
}

export const run: Handler<Options> = async ({ options: { settle = '2', focus, jobs }, session: open, terminal }) => {
  const printLine = (value: unknown): void => void (terminal.json && terminal.printJson(value, 0));
  const complain = (error: WikiError): void => {
    printLine({ error: { code: error.code, message: error.message, hint: error.hint } });
    terminal.complain(error);
  };
  try {
    if (!/^(\d+\.?\d*|\.\d+)$/.test(settle))
      throw badUsage(`--settle takes seconds, and "${settle}" is not a number.`, 'wiki watch --settle 10');
    const session = await open();
    const ending = await watch(session, {
      focus,
      jobs,
      settleMs: Number(settle) * 1000,
      onReady(folders): void {
        const names = folders.map((folder) => `${folder}/`).join(', ');
        notice(session, `Watching ${names} in ${session.vault.root}. Ready; Ctrl-C stops.`);
      },
      onResult(result, retryAt): void {
        printLine(result);
        printIngestResult(terminal, result);
        if (retryAt) notice(session, `It will be tried again in ${formatDuration(retryAt - Date.now())}.`);
      },
      onTrouble(error): void {
        complain(error);
        notice(session, 'The watch waits, and goes on by itself once that is mended.');
      },
      onIdle: terminal.clear,
    });
    process.exitCode = ending === 'interrupted' ? 130 : 2;
  } catch (error) {
    // Told here, so that with --json it is one line too.
    complain(explain(error));
    process.exitCode = 2;
  }
  return undefined;
};
