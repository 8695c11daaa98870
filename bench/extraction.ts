// How well HTML articles are picked out of their pages: npm run bench -- extraction DATA
// DATA/documents/html/ holds pages as NAME.html.gz, and ground-truth.jsonl.gz with a {file, text} line for each.
// Texts are compared as bags of four-word shingles, and precision and recall are averaged over pages.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { readSource } from '../src/sources/read.ts';

const SHINGLE_WORDS = 4;

function shingles(text: string): string[] {
  const words = text.normalize('NFC').match(/[\p{L}\p{N}_]+/gu) ?? [];
  const count = words.length && Math.max(1, words.length - SHINGLE_WORDS + 1);
  return Array.from({ length: count }, (_, at) => words.slice(at, at + SHINGLE_WORDS).join(' '));
}

function compare(found: string[], wanted: string[]): { precision: number; recall: number } {
  const unmatched = new Map<string, number>();
  for (const shingle of wanted) unmatched.set(shingle, (unmatched.get(shingle) ?? 0) + 1);
  const shared = found.filter((shingle) => {
    const left = unmatched.get(shingle) ?? 0;
    unmatched.set(shingle, left - 1);
    return left > 0;
  }).length;
  return { precision: shared / (found.length || 1), recall: shared / (wanted.length || 1) };
}

const data = process.argv[2];
if (!data) {
  console.error('Usage: npm run bench -- extraction DATA');
  process.exit(2);
}
const unpack = (file: string): Buffer => gunzipSync(readFileSync(join(data, 'documents', 'html', file)));
const lines = unpack('ground-truth.jsonl.gz').toString().trim().split('\n');
const scores: { precision: number; recall: number }[] = [];
console.log('page                precision  recall');
for (const { file, text } of lines.map((line): { file: string; text: string } => JSON.parse(line))) {
  const reading = await readSource(file.replace(/\.gz$/, ''), unpack(file)).catch((error) =>
    console.error(error.message),
  );
  const score = compare(shingles(reading?.text ?? ''), shingles(text));
  scores.push(score);
  console.log(`${file.padEnd(20)}${score.precision.toFixed(3).padStart(9)}${score.recall.toFixed(3).padStart(8)}`);
}
const mean = (key: 'precision' | 'recall'): number =>
  scores.reduce((sum, score) => sum + score[key], 0) / scores.length;
const [precision, recall] = [mean('precision'), mean('recall')];
const f1 = (2 * precision * recall) / (precision + recall || 1);
console.log(
  `\n${scores.length} pages: precision ${precision.toFixed(3)}, recall ${recall.toFixed(3)}, F1 ${f1.toFixed(3)}`,
);
