import { sectionsNamed } from '../../../markdown/sections.ts';
import { sectionKey, sectionPrint } from '../../base.ts';
import type { Check } from '../revision.ts';

/** `write` replaces only a section that the model was shown, and that has not changed since. */
export const rewroteOnlyWhatWasShown: Check = ({ path, edit, before }, { base }) => {
  if (!base) return [];
  return [...edit.rewritten].flatMap((name) => {
    const [section] = sectionsNamed(before.sections, name);
    const shown = base[path]?.[sectionKey(name)];
    const label = name ? `The section "${name}"` : 'The lead';
    if (!section)
      return shown
        ? [
            {
              check: 'not-shown',
              show: '*',
              message: `${label} has been removed or renamed since you saw it. Work from the page as it is now.`,
            },
          ]
        : [];
    if (shown ? shown.includes(sectionPrint(before.text, section)) : section.blocks.length === 0) return [];
    const reason = shown ? 'has changed since you saw it' : 'has text that you were not shown';
    return [
      {
        check: 'not-shown',
        show: name,
        message: `${label} ${reason}. Write it again from its present text, or use "append".`,
      },
    ];
  });
};
