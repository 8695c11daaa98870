import { remark } from 'remark';
import remarkGfm from 'remark-gfm';
import remarkWikiLink from 'remark-wiki-link';
import { scan } from '../../src/markdown/scan/scan.ts';
import { lineFinder } from '../../src/text/lines.ts';

const parser = remark().use(remarkGfm).use(remarkWikiLink, { aliasDivider: '|' });

const noParts = () => ({ headings: [], links: [], code: [], items: [], rows: [], footnotes: [], quotes: [] });

/** The parts of a note that both parsers know, as remark sees them. Blocks are given by line, spans by offset. */
export function byRemark(text) {
  const parts = noParts();
  const lineOf = lineFinder(text);
  const visit = (node, parent, enclosed) => {
    const { start, end } = node.position ?? { start: {}, end: {} };
    const source = text.slice(start.offset, end.offset);
    const lines = () => [start.line, lineOf(start.offset + source.trimEnd().length - 1)];
    if (node.type === 'heading' && parent.type === 'root') parts.headings.push([node.depth, end.line]);
    if (node.type === 'wikiLink') parts.links.push([start.offset, node.value.replace(/\\$/, '').split('#')[0].trim()]);
    if (['link', 'image', 'definition'].includes(node.type) && !/^$|^[a-z][a-z\d+.-]*:|^\/\//i.test(node.url)) {
      parts.links.push([start.offset, decodeURIComponent(node.url.split('#')[0])]);
    }
    if (node.type === 'inlineCode') parts.code.push([start.offset, end.offset]);
    // An unclosed fence in a quote runs over the quote's blank lines, which the scanner leaves out.
    if (node.type === 'code') parts.code.push(enclosed ? [start.line] : lines());
    if (!enclosed) {
      if (node.type === 'paragraph' && parent.type === 'listItem' && parent.children[0] === node) {
        parts.items.push(end.line);
      }
      if (node.type === 'tableRow') parts.rows.push(start.line);
      if (node.type === 'blockquote') parts.quotes.push(lines());
      if (node.type === 'footnoteDefinition') parts.footnotes.push([node.label, ...lines()]);
    }
    const encloses = node.type === 'blockquote' || node.type === 'footnoteDefinition';
    for (const child of node.children ?? []) visit(child, node, enclosed || encloses);
  };
  visit(parser.parse(text), undefined, false);
  return parts;
}

/** The same parts as the scanner sees them, less the embeds and math that remark does not know. */
export function byScanner(text) {
  const found = scan(text, { frontmatter: false });
  const lineOf = lineFinder(text);
  const lines = (span) => [lineOf(span.start), lineOf(span.end)];
  const blocks = (...kinds) => found.blocks.filter((block) => kinds.includes(block.kind));
  const code = found.literals.flatMap((span) => {
    const source = text.slice(span.start, span.end);
    const block = found.blocks.find(({ end }) => end >= span.end);
    if (block.kind === 'code') return [lines(span)];
    if (/^(\$|<!--)/.test(source)) return [];
    return /^`(?!``).*`$/s.test(source) ? [[span.start, span.end]] : [[lineOf(span.start)]];
  });
  return {
    headings: found.headings.map((heading) => [heading.depth, lineOf(heading.end)]),
    links: found.links.filter((link) => !link.embed || link.style !== 'wiki').map((link) => [link.start, link.target]),
    code,
    items: blocks('item').flatMap((block) => (block.textStart < block.end ? [lineOf(block.end)] : [])),
    rows: blocks('table-header', 'table-row').map((block) => lineOf(block.start)),
    footnotes: found.footnotes.map((footnote) => [footnote.id, ...lines(footnote)]),
    quotes: blocks('quote', 'callout').map(lines),
  };
}
