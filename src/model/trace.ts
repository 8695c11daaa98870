import { join } from 'node:path';
import { clip } from '../text/plain.ts';
import { maskedJson } from '../text/secrets.ts';
import { keepNewest, readSettings, writeWhole } from '../vault/files.ts';
import type { Vault } from '../vault/vault.ts';
import type { Usage } from './provider.ts';

const MOST_TRACES = 100;
const MOST_CHARACTERS = 400_000;

export type TraceEvent =
  | { event: 'retrieved'; query: string; results: { path: string; score?: number }[] }
  | { event: 'prompt'; text: string }
  | { event: 'reply'; text: string; stop: string; model: string }
  | { event: 'usage'; usage: Usage }
  | { event: 'faults'; faults: string[] }
  | { event: 'end'; outcome: string };

/** What one run retrieved, sent and received. `ms` is the time since it began. */
export interface Trace {
  id: string;
  op: string;
  subject: string;
  started: string;
  events: (TraceEvent & { ms: number })[];
}

export interface Tracer {
  readonly id: string;
  note(event: TraceEvent): void;
  /** Keeps the trace in the cache, in place of the oldest. */
  end(outcome: string): void;
}

export function startTrace(vault: Vault, id: string, op: string, subject: string): Tracer {
  const trace: Trace = { id, op, subject, started: new Date().toISOString(), events: [] };
  const began = Date.now();
  let room = MOST_CHARACTERS;
  const note = (event: TraceEvent): void => {
    if (room < -MOST_CHARACTERS / 4 && event.event !== 'end') return;
    const kept = 'text' in event ? { ...event, text: clip(event.text, Math.max(1, room)) } : event;
    room -= JSON.stringify(kept).length;
    trace.events.push({ ...kept, ms: Date.now() - began });
  };
  return {
    id,
    note,
    end(outcome: string): void {
      note({ event: 'end', outcome });
      try {
        writeWhole(join(vault.cacheFolder, 'traces', `${id}.json`), maskedJson(trace));
        keepNewest(join(vault.cacheFolder, 'traces'), MOST_TRACES);
      } catch {
        // A trace is a convenience, and never fails its run.
      }
    },
  };
}

export function readTrace(vault: Vault, id: string): Trace | undefined {
  const text = /^[0-9a-f]+$/.test(id) ? readSettings(join(vault.cacheFolder, 'traces', `${id}.json`)) : undefined;
  return text ? JSON.parse(text) : undefined;
}
