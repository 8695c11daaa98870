import { findArticle } from '../markup/article.ts';
import type { Draft } from '../reading.ts';

export async function readHtml(name: string, html: string): Promise<Draft> {
  const { markdown, title, author, published, url, warnings } = await findArticle(name, html);
  return { format: 'html', passages: [{ text: markdown }], title, author, date: published, url, warnings };
}
