import { type Example, note } from './rule.ts';

/** A source, and the page that records it, for the examples of the rules on sources. */
export const SOURCE: Example = { 'raw/Firing.md': 'Bisque to 1000 °C.\n' };
export const SOURCE_PAGE: Example = {
  'Resources/Sources/Source - Firing.md': note(
    'type: source\nsource: "[[raw/Firing]]"\nhash: 14a9155c4df53539cada05c347744948',
  ),
};
