import { formatDollars } from '../../model/cost.ts';
import type { Progress } from '../../run/session.ts';
import type { OutputStream } from '../main.ts';
import { formatDuration } from './format.ts';

const FRAMES = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const BAR_CELLS = 16;

export interface ProgressLine {
  update(progress: Exclude<Progress, { kind: 'notice' }>): void;
  /** Makes way for other output. The line comes back by itself. */
  hide(): void;
  stop(): void;
}

/** One line that says what is being done, how far a batch is, what it has cost and how long is left. */
export function progressLine(stream: OutputStream, clean: (text: string) => string): ProgressLine {
  let state: { step?: string; batch?: { done: number; total: number }; cost?: string } = {};
  let timer: NodeJS.Timeout | undefined;
  let started = 0;
  let frame = 0;
  let shown = false;

  const draw = (): void => {
    const { step, batch, cost } = state;
    const parts = [
      batch && batch.total > 1 && barOf(batch, Date.now() - started),
      cost,
      step && clean(step).replace(/\s+/g, ' '),
    ];
    // With wrapping off, a line that is too long cannot leave a trail.
    stream.write(`\r\x1b[2K\x1b[?7l${FRAMES[frame++ % FRAMES.length]} ${parts.filter(Boolean).join(' · ')}\x1b[?7h`);
    shown = true;
  };
  const hide = (): void => {
    if (shown) stream.write('\r\x1b[2K');
    shown = false;
  };
  return {
    hide,
    update(progress): void {
      if (progress.kind === 'step') state.step = progress.text;
      else if (progress.kind === 'batch') state.batch = progress;
      else state.cost = `${formatDollars(progress.usage.cost_usd)} so far`;
      if (!timer) started = Date.now();
      timer ??= setInterval(draw, 100).unref();
    },
    stop(): void {
      clearInterval(timer);
      timer = undefined;
      state = {};
      hide();
    },
  };
}

function barOf({ done, total }: { done: number; total: number }, elapsedMs: number): string {
  const filled = Math.round((done / total) * BAR_CELLS);
  const left = done > 0 ? ` · ${formatDuration((elapsedMs / done) * (total - done))} left` : '';
  return `${'█'.repeat(filled)}${'░'.repeat(BAR_CELLS - filled)} ${done}/${total}${left}`;
}
