import { withoutColours } from './decode.ts';
import { corruptSource, passwordProtected, unsupportedFormat } from './failures.ts';
import { extensionOf, formatOfName, signature, type TextFormat } from './formats.ts';
import { frontmatterLength } from './identity.ts';

const HEAD_CHARS = 8192;
const HTML = /^(?:<\?xml[^>]*>\s*)?(?:<!--(?:(?!-->)[\s\S])*-->\s*)*<(?:!doctype\s+html|html|head|body)[\s>]/i;
const CUE = /^[ \t]*\d{1,3}:\d\d(?::\d\d)?(?:[.,]\d{1,3})?[ \t]*-->[ \t]*\d/m;
const HEADER_LINE = /^([!-9;-~]+:|[ \t]|From )/;

/** The format of a text by its content, and by its name only where the content leaves doubt. */
export function textFormat(name: string, text: string): TextFormat {
  const head = text.trimStart().slice(0, HEAD_CHARS);
  const named = formatOfName(name);
  if (/^WEBVTT(\s|$)/.test(head) || CUE.exec(head.replace(/^\d+\s+/, ''))?.index === 0) return 'captions';
  if (HTML.test(head)) return 'html';
  if (isEmail(head, named === 'email')) return 'email';
  if (head.startsWith('{\\rtf')) throw unsupportedFormat(name, 'an RTF document', 'Save it as DOCX.');
  if (/^(<\?xml[^>]*>\s*)?(<![^>]*>\s*)*<svg[\s>]/.test(head))
    throw unsupportedFormat(name, 'an SVG drawing', 'Save it as PNG.');
  if (named === 'json' ? /^([[{"]|\/[/*])/.test(head) : isJson(head, text)) return 'json';
  if (named === 'pdf' || named === 'zip' || named === 'image') throw wrongContent(name);
  if (frontmatterLength(head)) return named === 'text' ? 'text' : 'markdown';
  if (isTable(head) || (named === 'csv' && !/^# .*\n\n(?![^\n]*[,;\t|]\S)/.test(head))) return 'csv';
  if (named === 'html' && /<\/?[a-z][^<>]{0,500}>/i.test(head) && !head.startsWith('# ')) return 'html';
  if (named === 'captions' && CUE.test(head)) return 'captions';
  return named === 'markdown' ? 'markdown' : 'text';
}

/** Without the colours of a terminal, and without the code fence that data copied from a chat comes in. */
export function unwrapped(name: string, text: string): string {
  const plain = withoutColours(text);
  const isData = formatOfName(name) === 'json' || formatOfName(name) === 'csv';
  return (isData && /^```\w*\n([\s\S]*)\n```$/.exec(plain.trim())?.[1]) || plain;
}

/** Why bytes that are neither text nor a format of ours cannot be read. */
export function binaryFailure(name: string, bytes: Uint8Array): Error {
  const head = signature(bytes, 16);
  if (head.startsWith('\xd0\xcf\x11\xe0')) {
    // Office wraps an encrypted document in its old container.
    const isLocked = Buffer.from(bytes).includes('EncryptedPackage', 0, 'utf16le');
    return isLocked
      ? passwordProtected(name)
      : unsupportedFormat(name, 'an Office file of the old kind', 'Save it as DOCX, PDF or CSV.');
  }
  if (/^(II\*|MM.\*|.{4}ftyp(hei|mif|avi))/s.test(head))
    return unsupportedFormat(name, 'a TIFF, HEIC or AVIF image', 'Save it as PNG or JPEG.');
  if (/^(ID3|OggS|fLaC|RIFF|.{4}ftyp)/s.test(head))
    return unsupportedFormat(name, 'sound or video', 'Ingest its transcript or captions.');
  const named = formatOfName(name);
  return named === 'pdf' || named === 'zip' || named === 'image'
    ? wrongContent(name)
    : unsupportedFormat(name, 'a binary file of an unknown kind');
}

function wrongContent(name: string): Error {
  return corruptSource(name, `its name ends in .${extensionOf(name)}, but its content is not of that format`);
}

/** A note may open with "From:" and "To:" too, so another name calls for a header that only a mail program writes. */
function isEmail(head: string, isNamedSo: boolean): boolean {
  const [header = ''] = head.split(/\n[ \t]*\n/, 1);
  if (isNamedSo) return HEADER_LINE.test(header) && /^(from|to|subject|received|date|content-type):/im.test(header);
  const lines = header.split('\n').slice(0, -1);
  return (
    lines.every((line) => HEADER_LINE.test(line)) &&
    /^(from|received):/im.test(header) &&
    /^(message-id|mime-version|received|content-type):|^from:.*@/im.test(header)
  );
}

/** A note may open with a bracket as well, so under another name it has to parse. */
function isJson(head: string, text: string): boolean {
  if (!/^(\{\s*"|\[\s*[{"])/.test(head)) return false;
  const parses = (json: string): boolean => {
    try {
      return typeof JSON.parse(json) === 'object';
    } catch {
      return false;
    }
  };
  return (
    parses(text) ||
    text
      .trim()
      .split('\n')
      .every((line) => !line.trim() || parses(line))
  );
}

/** Three lines or more that one delimiter splits alike, under a row of short names with no space after a comma. */
function isTable(head: string): boolean {
  const lines = head
    .replace(/"[^"]*"/g, 'x')
    .split('\n')
    .slice(0, head.length < HEAD_CHARS ? undefined : -1)
    .filter(Boolean);
  return (
    lines.length >= 3 &&
    [',', ';', '\t'].some((delimiter) => {
      const names = lines[0]?.split(delimiter) ?? [];
      return (
        names.length > 1 &&
        names.every((cell) => /^[\p{L}\p{N}_].{0,40}$/u.test(cell)) &&
        lines.every((line) => line.split(delimiter).length === names.length)
      );
    })
  );
}
