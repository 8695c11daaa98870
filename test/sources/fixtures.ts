import { deflateSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { readSource } from '../../src/sources/read.ts';

export const PNG = Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex');

export const read = (name, content) => readSource(name, typeof content === 'string' ? Buffer.from(content) : content);

/** What a citation of `quote` would point at. */
export function placeOf({ text, locators }, quote) {
  const at = text.indexOf(quote);
  if (at < 0) throw new Error(`"${quote}" is not in:\n${text}`);
  const locator = locators.findLast(({ start }) => start <= at);
  return locator?.fragment ?? locator?.label;
}

/** Files by path. Anything but a string or bytes is written as JSON. */
export function folder(files): Map<string, Buffer> {
  const bytes = (content) =>
    Buffer.from(typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content));
  return new Map(Object.entries(files).map(([path, content]) => [path, bytes(content)]));
}

export const zip = (files) => Buffer.from(zipSync(Object.fromEntries(folder(files)), { mtime: '2020-06-01' }));

/** Each page is a list of lines: a string in body type, `[size, string]`, or `{ raw }` drawing operators. */
export function pdf(pages, { info = '', trailer = '', extra = [] } = {}) {
  const draw = (line, row) => {
    if (line.raw) return line.raw;
    const [size, text] = typeof line === 'string' ? [10, line] : line;
    return `BT /F1 ${size} Tf 50 ${750 - 14 * row} Td (${text}) Tj ET`;
  };
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    `<< /Type /Pages /Count ${pages.length} /Kids [${pages.map((_, page) => `${5 + 2 * page} 0 R`).join(' ')}] >>`,
    '<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>',
    `<< ${info} >>`,
    ...pages.flatMap((lines, page) => [
      `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 600 800] /Resources << /Font << /F1 3 0 R >> >> /Contents ${6 + 2 * page} 0 R >>`,
      pdfStream(deflateSync(lines.map(draw).join('\n'))),
    ]),
    ...extra,
  ];
  let file = '%PDF-1.4\n';
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  objects.forEach((object, index) => {
    table += `${String(file.length).padStart(10, '0')} 00000 n \n`;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
  });
  const end = `trailer\n<< /Size ${objects.length + 1} /Root 1 0 R /Info 4 0 R ${trailer} >>\nstartxref\n${file.length}\n%%EOF\n`;
  return Buffer.from(file + table + end, 'latin1');
}

export function pdfStream(deflated, entries = '') {
  return `<< /Length ${deflated.length} /Filter /FlateDecode ${entries} >>\nstream\n${deflated.toString('latin1')}\nendstream`;
}

export const paragraph = (text, style = '') =>
  `<w:p>${style && `<w:pPr><w:pStyle w:val="${style}"/></w:pPr>`}<w:r><w:t>${text}</w:t></w:r></w:p>`;

export function docx(body, core = '') {
  return zip({
    'word/document.xml': `<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:m="urn:math"><w:body>${body}</w:body></w:document>`,
    'docProps/core.xml': `<cp:coreProperties>${core}</cp:coreProperties>`,
  });
}

export function epub(changes = {}) {
  const page = (body) => `<?xml version="1.0"?><html><head><title/></head><body>${body}</body></html>`;
  const point = (label, src) =>
    `<navPoint><navLabel><text>${label}</text></navLabel><content src="${src}"/></navPoint>`;
  return zip({
    mimetype: 'application/epub+zip',
    'META-INF/container.xml': '<container><rootfiles><rootfile full-path="book/content.opf"/></rootfiles></container>',
    'book/content.opf': `<package><metadata><dc:title>Clay &amp; fire</dc:title><dc:creator>First Author</dc:creator>
      <dc:creator>Second Author</dc:creator><dc:date>1998</dc:date></metadata><manifest><item id="b" href="a.xhtml"/>
      <item id="a" href="z%20z.xhtml"/><item id="toc" href="toc.ncx"/></manifest>
      <spine><itemref idref="a"/><itemref idref="b"/></spine></package>`,
    'book/toc.ncx': `<ncx><navMap>${point('Digging', 'z%20z.xhtml')}${point('Drying', 'z%20z.xhtml#dry')}${point('Firing', 'a.xhtml')}</navMap></ncx>`,
    'book/a.xhtml': page('<h1>III</h1><p>Fire it slowly.</p>'),
    'book/z z.xhtml': page('<h1>I</h1><p>Dig the clay.</p><h1><a id="dry"/>II</h1><p>Dry it well.</p>'),
    ...changes,
  });
}

export const CLIP = `---
title: "Café glazes: a guide"
source: "https://example.com/glazes"
author:
  - "[[Zoë Example]]"
  - "[[People/Second|Second Author]]"
published: 2024-03-15
created: 2025-01-09
description:
tags:
  - "clippings"
---
The céladon glaze is fired to 1,280 °C – a “high” firing.

It costs €12 a kilo.
`;

export const PAGE = `<!DOCTYPE html><html><head><title>Café glazes</title><meta name="author" content="Zoë Example">
<meta property="article:published_time" content="2024-03-15T23:00:00-08:00"><link rel="canonical" href="https://example.com/glazes"></head>
<body><nav><a href="/">Home</a> <a href="/shop">Shop</a></nav><article><h1>Café glazes</h1>
<p>The céladon glaze is fired in a <a href="/kiln">gas kiln</a> to a <b>high</b> temperature, and cools overnight.</p>
<h2>Cost</h2><p>It costs €12 a kilo.</p><img src="https://example.com/pot.png" alt="A pot" width="600"></article>
<footer>All rights reserved</footer><script>track()</script></body></html>`;

export const SRT =
  '1\n00:00:01,000 --> 00:00:03,000\nThe café kiln\nis <i>very</i>\n\n2\n01:02:03,500 --> 01:02:05,000\nhot. Voilà.\n';

export const EMAIL = `From: Zoë Example <zoe@example.com>
To: studio@example.com
Subject: Café kiln
Date: Fri, 15 Mar 2024 23:30:00 -0800
MIME-Version: 1.0
Content-Type: text/plain; charset=utf-8

The café kiln is hot. Voilà, it’s done.
`;

export const CSV = 'glaze,cone,note\nCéladon,10,"green, glossy"\nShino,11,crawls\n';

export const JSON_DATA = '{"title":"Café glazes","date":"15 March 2024","glazes":[{"name":"Céladon","price":12.50}]}';

export const SLACK = {
  'users.json': [
    { id: 'U1', name: 'one', profile: { real_name: 'First User' } },
    { id: 'U2', name: 'two', profile: {} },
  ],
  'channels.json': [{ id: 'C1', name: 'kiln' }],
  'dms.json': [{ id: 'D1', members: ['U1', 'U2'] }],
  'kiln/2024-03-16.json': [
    { user: 'U2', ts: '1710547200.000200', thread_ts: '1710496800.000100', text: 'Cone 10 &amp; no higher' },
  ],
  'kiln/2024-03-15.json': [
    { subtype: 'channel_join', user: 'U2', ts: '1710496700.000100', text: '<@U2> has joined the channel' },
    { user: 'U1', ts: '1710496800.000100', thread_ts: '1710496800.000100', text: 'How hot, <@U2>? See <#C1>' },
    { user: 'U2', ts: '1710500400.000100', text: '<!here> read <https://example.com/a|the guide>' },
  ],
  'D1/2024-03-15.json': [{ user: 'U1', ts: '1710500400.000200', text: '', files: [{ name: 'pot.png' }] }],
};
