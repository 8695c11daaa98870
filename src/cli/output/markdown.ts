import { scan } from '../../markdown/scan/scan.ts';
import type { Block } from '../../markdown/types.ts';
import { plainText } from '../../text/plain.ts';
import { columns, wrap } from './format.ts';
import type { Colors, Terminal } from './terminal.ts';

/** Markdown for reading in a terminal: wrapped, with links as their words and footnote markers as `[1]`. */
export function markdownText({ colors, width }: Pick<Terminal, 'colors' | 'width'>, markdown: string): string {
  const blocks = scan(markdown, { frontmatter: false }).blocks.filter(({ kind }) => kind !== 'comment');
  const content = (block: Block): string => markdown.slice(block.textStart, block.end).replaceAll('\r', '');
  const flow = (text: string): string => inline(colors, text.replace(/\s*\n\s*/g, ' '));
  const pieces: string[] = [];
  for (const [index, block] of blocks.entries()) {
    const previous = blocks[index - 1]?.kind;
    if (block.kind === 'table-row') continue;
    if (index > 0 && !(previous === block.kind && (block.kind === 'item' || block.kind === 'footnote')))
      pieces.push('');
    const lead = markdown.slice(block.start, block.textStart).replace(/[-*+]/, '•');

    if (block.kind === 'heading') pieces.push(colors.bold(flow(content(block).replace(/^#+ *|\n[=-]+ *$/g, ''))));
    else if (block.kind === 'paragraph' || block.kind === 'item') pieces.push(wrap(flow(content(block)), width, lead));
    else if (block.kind === 'rule') pieces.push(colors.dim('─'.repeat(Math.min(width, 40))));
    else if (block.kind === 'footnote')
      pieces.push(wrap(flow(markdown.slice(block.start, block.end)).replace(/:/, ''), width, '', '    '));
    else if (block.kind === 'quote' || block.kind === 'callout') {
      const lines = content(block)
        .replace(/^[ \t]*> ?/gm, '')
        .replace(/^\[!(\w+)\][+-]? *(.*)/, (_, kind, title) => `**${title || kind}**`);
      const bar = (block.info?.includes('warning') ? colors.yellow : colors.dim)('│ ');
      pieces.push(wrap(inline(colors, lines), width, bar, bar));
    } else if (block.kind === 'table-header') {
      const end = blocks.findIndex((other, at) => at > index && other.kind !== 'table-row');
      const rows = blocks.slice(index, end === -1 ? undefined : end).map((row) =>
        content(row)
          .replace(/^\||(?<!\\)\|$/g, '')
          .split(/(?<!\\)\|/),
      );
      pieces.push(
        ...columns(
          rows.map((cells, at) =>
            cells.map((cell) => (at === 0 ? colors.bold : String)(flow(cell.trim().replaceAll('\\|', '|')))),
          ),
        ),
      );
    } else
      pieces.push(
        content(block)
          .replace(/^\s*(`{3,}|~{3,}).*\n|\n\s*(`{3,}|~{3,})\s*$/g, '')
          .replace(/^/gm, '    '),
      );
  }
  return pieces.join('\n');
}

function inline(colors: Colors, written: string): string {
  // Obsidian shows neither comments nor block ids.
  const markdown = written.replace(/(`[^`\n]+`)| ?(?<!\\)(?:%%.*?%%|<!--.*?-->)| \^[\w-]+$/g, '$1');
  const styled = /(?<!\\)(`[^`\n]+`)|(?<!\\)\[\^([^\]\s]+)\]|(?<!\\)(!?\[\[[^\]\n]+\]\])|(?<!\\)\*\*([^*\n]+)\*\*/g;
  let text = '';
  let at = 0;
  // The guard keeps a piece that starts like a list or heading from being read as one.
  const plain = (piece: string): string => plainText(`\u200b${piece}`).slice(1);
  for (const { 0: whole, 1: code, 2: marker, 3: link, 4: strong, index } of markdown.matchAll(styled)) {
    text += plain(markdown.slice(at, index));
    if (code) text += colors.isColorSupported ? colors.magenta(code.slice(1, -1)) : code;
    else if (marker) text += colors.cyan(`[${marker}]`);
    else text += link ? colors.blue(plain(link)) : colors.bold(inline(colors, strong ?? ''));
    at = index + whole.length;
  }
  return text + plain(markdown.slice(at));
}
