import { bomLength, frontmatterSpan } from '../frontmatter/span.ts';
import type { Scan } from '../types.ts';
import { scanBlocks } from './blocks.ts';
import { propertyLinks } from './properties.ts';

/**
 * Finds the parts of a note, in time linear in its length. It follows CommonMark and GFM, and adds Obsidian's links,
 * callouts, comments, math, tags and block ids. With `frontmatter: false`, a leading `---` is body text.
 */
export function scan(text: string, options: { frontmatter?: boolean } = {}): Scan {
  const frontmatter = options.frontmatter === false ? undefined : frontmatterSpan(text);
  const found: Scan = {
    bodyStart: frontmatter?.bodyStart ?? bomLength(text),
    blocks: [],
    headings: [],
    links: frontmatter ? propertyLinks(text, frontmatter) : [],
    markers: [],
    footnotes: [],
    tasks: [],
    tags: [],
    blockIds: [],
    literals: [],
  };
  scanBlocks(text, found);
  // A link is found at its end, so an image in a label comes before the link round it.
  found.links.sort((a, b) => a.start - b.start);
  return found;
}
