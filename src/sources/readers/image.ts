import { needsVision } from '../failures.ts';
import { binaryFormat } from '../formats.ts';
import type { Reader } from './index.ts';

export const claim: Reader['claim'] = ({ bytes }) => (binaryFormat(bytes) === 'image' ? 'sure' : undefined);

/** Only a model can read one. */
export const read: Reader['read'] = ({ name }) => {
  throw needsVision(name, 'an image');
};
