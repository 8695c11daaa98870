import type { PartialReading } from '../reading.ts';
import type { FormatClaim, UnreadFile } from './index.ts';

export async function read({ name, text: html }: UnreadFile): Promise<PartialReading> {
  const { findArticle } = await import('../markup/article.ts');
  const { markdown, title, author, published, url, warnings } = findArticle(name, html);
  return { format: 'html', passages: [{ text: markdown }], title, author, date: published, url, warnings };
}

const HTML = /^(?:<\?xml[^>]*>\s*)?(?:<!--(?:(?!-->)[\s\S])*-->\s*)*<(?:!doctype\s+html|html|head|body)[\s>]/i;

export function claim({ head, named }: UnreadFile): FormatClaim {
  if (HTML.test(head)) return 'sure';
  return named === 'html' && /<\/?[a-z][^<>]{0,500}>/i.test(head) && !head.startsWith('# ') ? 'maybe' : undefined;
}
