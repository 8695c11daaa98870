// Model-written sources and replies that many tests share.

import { expect } from 'vitest';
import { fixture, newVault } from './vault.ts';

export const FIRING = 'raw/articles/Firing basics.md';
export const GLAZE = 'raw/articles/Glaze notes.md';
export const KILN = 'Resources/Ceramics/Kiln.md';
export const BISQUE = 'Resources/Ceramics/Bisque firing.md';

export const SOURCES = {
  [FIRING]: `---
published: 2031-03-02
author: Studio handbook
---
# Firing basics

A kiln is an insulated chamber that **hardens** clay. We bisque stoneware to roughly 1000 °C over ten hours.

Let the kiln cool below 100 °C before opening the lid.
`,
  [GLAZE]: `# Glaze notes

A glaze firing takes stoneware to 1240 °C. Wood ash melts into a runny green glaze.

Newer tests show that the lid can be opened at 150 °C without harm.
`,
};

export const quote = (id: string, text: string, source = FIRING) => ({ id, source, text });
export const page = (name: string, more = {}) => ({
  op: 'page',
  page: name,
  folder: 'Resources/Ceramics',
  type: 'concept',
  description: `About ${name}`,
  ...more,
});
export const write = (name: string, section: string, text: string) => ({ op: 'write', page: name, section, text });
export const append = (name: string, section: string, text: string) => ({ op: 'append', page: name, section, text });

export const FIRING_REPLY = {
  summary: 'Kilns and the bisque firing',
  quotes: [
    quote('q1', 'A kiln is an insulated chamber that hardens clay.'),
    quote('q2', 'We bisque stoneware to roughly 1000 °C over ten hours.'),
    quote('q3', 'Let the kiln cool below 100 °C before opening the lid.'),
  ],
  edits: [
    { op: 'page', page: '@source', description: 'A handbook page on firing' },
    write('@source', '', 'On the [[Kiln]] and [[Bisque firing]].'),
    page('Kiln', { tags: ['ceramics'] }),
    write('Kiln', '', 'A kiln is an insulated chamber for hardening clay.[^q1]'),
    write('Kiln', 'Cooling', 'Open the lid only below 100 °C.[^q3]'),
    page('Bisque firing', { aliases: ['Bisque'] }),
    write('Bisque firing', '', 'Stoneware is bisqued at about 1000 °C in a [[Kiln]], over 10 hours.[^q2]'),
  ],
};

export const GLAZE_QUOTE = quote('q1', 'A glaze firing takes stoneware to 1240 °C.', GLAZE);

export const GLAZE_REPLY = {
  summary: 'The glaze firing',
  quotes: [GLAZE_QUOTE],
  edits: [
    write('@source', '', 'Notes on glazes and the [[Kiln]].'),
    write('Kiln', 'Glaze firing', 'A glaze firing reaches 1240 °C.[^q1]'),
  ],
};

/** A vault in which "Firing basics" has been ingested, and "Glaze notes" is pending. */
export function potteryVault(files: Record<string, string | Uint8Array> = {}) {
  return fixture(['pottery', files], async () => {
    const vault = await newVault({ ...SOURCES, ...files });
    const result = await vault.apply(FIRING_REPLY, '--source', FIRING);
    expect(result.code, result.stderr).toBe(0);
    return vault;
  });
}
