import { findArticle } from '../markup/article.ts';
import type { Draft } from '../reading.ts';

export function readHtml(name: string, html: string): Draft {
  const { markdown, title, author, published, url, warnings } = findArticle(name, html);
  return { format: 'html', passages: [{ text: markdown }], title, author, date: published, url, warnings };
}
