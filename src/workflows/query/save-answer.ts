import { changesetOf } from '../../change/changeset.ts';
import type { Draft } from '../../change/draft.ts';
import { pagesMeant } from '../../change/gate/place.ts';
import { inert, oneLine } from '../../markdown/plain.ts';
import { scan } from '../../markdown/scan.ts';
import { maskSecrets } from '../../markdown/secrets.ts';
import { splice } from '../../markdown/splice.ts';
import { clip } from '../../markdown/summary.ts';
import { freePath } from '../../vault/names.ts';
import type { Job } from '../jobs/job.ts';
import { isYesOrNo } from './answer.ts';

/** An answer as `query` returned it. */
export interface Answered {
  question: string;
  answer: string;
  evidence: { path: string; quote: string }[];
  limitations: string;
  model: string;
}

/** The job that files an answer as a page. It passes the gate like any other, and may quote pages. */
export function answerJob(draft: Draft, { question, answer, evidence, limitations, model }: Answered): Job {
  const asked = oneLine(maskSecrets(question)).replace(/\S*:\/\/\S*|www\.\S*|[<>`]|\[\[|\]\]/g, '');
  const stem =
    clip(asked, 90)
      .replace(/[?？…]+$/, '')
      .replace(/[/\\]/g, '-')
      .replace(/^[.~@\s]+/, '') || 'Answer';
  const isTaken = (name: string): boolean => pagesMeant(draft, name).length > 0;
  const page = isTaken(stem) ? freePath(`${stem} (${draft.today})`, '', isTaken) : stem;

  const { markers, blocks } = scan(answer, { frontmatter: false });
  // A bare "Yes." stands alone in an answer, but on a page it needs the evidence that follows it.
  const bare = blocks.filter(({ start, end }) => isYesOrNo(answer.slice(start, end)));
  const text = splice(answer, [
    ...markers.map(({ id, start, end }) => ({ start, end, text: `[^q${id}]` })),
    ...bare.map(({ end }) => ({ start: end, end, text: `[^q${markers.find(({ start }) => start > end)?.id ?? 1}]` })),
  ]);
  const changeset = changesetOf({
    summary: `Save the answer to: ${asked}`,
    quotes: evidence.map(({ path, quote }, index) => ({ id: `q${index + 1}`, source: path, text: quote })),
    edits: [
      {
        op: 'page',
        page,
        folder: `${draft.vault.layout.para.resource}/Answers`,
        type: 'answer',
        description: clip(asked, 200),
      },
      { op: 'write', page, section: '', text },
      { op: 'write', page, section: 'Open questions', text: model === 'offline' ? '' : inert(limitations) },
    ],
  });
  return { op: 'query', subject: asked, engine: model, quotePages: true, given: question, steps: [{ changeset }] };
}
