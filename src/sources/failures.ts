import { WikiError } from '../errors.ts';

export function emptySource(name: string, why = 'has no text'): WikiError {
  return new WikiError('empty-source', `${name} ${why}.`, 'Save or clip it again, with its content.');
}

export function unsupportedFormat(name: string, what: string, hint?: string): WikiError {
  const remedy = hint ?? 'Save it as markdown, text, HTML, PDF, DOCX, EPUB, CSV or JSON.';
  return new WikiError('unsupported-format', `${name} is ${what}, which wiki cannot read.`, remedy);
}

export function corruptSource(name: string, why: string, cause?: unknown): WikiError {
  const hint = 'Check that it opens elsewhere, then download or export it again.';
  return new WikiError('corrupt-source', `${name} is damaged: ${why.replace(/\.$/, '')}.`, hint, { cause });
}

export function passwordProtected(name: string, lock = 'a password'): WikiError {
  return new WikiError('password-protected', `${name} is protected by ${lock}.`, 'Use a copy that is not protected.');
}

export function needsVision(name: string, what: string): WikiError {
  const hint = 'Ingest it with a model that reads images, or run it through OCR first.';
  return new WikiError('needs-vision', `${name} is ${what}, so it takes a model that can see.`, hint);
}
