import { remembering } from '../../collections.ts';
import { type QuoteFinder, quoteFinder } from '../../text/quotes.ts';
import type { Reading } from '../reading.ts';
import { splitSource } from './units.ts';
import { traceWording } from './wording.ts';

/** Finds quotations in a source, whether a model typed them or code copied them from its units. */
export function sourceFinder(source: Pick<Reading, 'text' | 'format'>): QuoteFinder {
  return finders(source.text, source);
}

const finders = remembering(8, (text: string, source: Pick<Reading, 'text' | 'format'>) =>
  quoteFinder(text, () => traceWording(splitSource(source))),
);
