import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Draft } from '../change/draft.ts';
import { explain, WikiError } from '../errors.ts';
import { type Changeset, changesetFormat, liveChangesetFormat } from '../gate/changeset.ts';
import { describeFault, Refusal } from '../gate/fault.ts';
import { resolveChangeset } from '../gate/references/changeset.ts';
import { ModelChat, RepairsExhausted } from '../model/ask.ts';
import type { ModelClient } from '../model/client.ts';
import type { Provider, Reply, Request } from '../model/provider.ts';
import type { Calls } from '../model/reply-format.ts';
import { plural } from '../text/plural.ts';
import { type FinishOptions, finishJob, type JobReport } from './finish.ts';
import type { Job, Step } from './job.ts';
import { type BatchTurn, Paused } from './paused-chat.ts';
import { type ChangePrompt, type ChangeTask, changePrompt } from './prompt/change-prompt.ts';
import type { PromptContext } from './prompt/context.ts';
import { lookUpFor } from './prompt/look-ups.ts';
import { feedbackFor, keepReply } from './proposals.ts';
import { reportStep, type Session } from './session.ts';

/** One run in which a model works. */
export interface ModelRun {
  session: Session;
  client: ModelClient;
  provider: Provider;
  /** The `--source` with which `wiki apply` could take a kept reply. */
  applySource?: string;
  batch?: BatchTurn;
}

/**
 * Build the prompt, ask, check, repair, commit: the whole of a run that takes one changeset. `adjust` may change a
 * reply before it is checked, or refuse it as the gate would.
 */
export async function writeWithModel(
  run: ModelRun,
  draft: Draft,
  job: Job,
  task: ChangeTask & { adjust?(changeset: Changeset): Changeset },
  options: FinishOptions = {},
): Promise<JobReport> {
  const paragraphs = [...task.task, feedbackFor(run.session.vault, job)];
  const chat = new ChangesetChat(
    run,
    await changePrompt(draft, { ...task, task: paragraphs, citesPages: job.quotePages, tracer: run.client.tracer }),
  );
  for (;;) {
    const step = await chat.ask();
    try {
      const steps = [{ ...step, changeset: task.adjust?.(step.changeset) ?? step.changeset }];
      const before = [
        ...(job.before ?? []),
        ...(task.live?.kept(step.changeset.quotes.map(({ source }) => source)) ?? []),
      ];
      return await finishJob(
        run.session,
        run.client,
        { ...job, before, steps },
        { ...options, needsReview: chat.needsReview },
      );
    } catch (error) {
      chat.sendBack(error);
    }
  }
}

/** Asks a model for one changeset, and for its repairs. However it fails, the last reply that was paid for is kept. */
export class ChangesetChat {
  /** The repairs are used up, and the only fault left is a change to what a person wrote. `ask` gives that reply again. */
  needsReview = false;
  private readonly run: ModelRun;
  private readonly context: PromptContext;
  private readonly chat: ModelChat<Changeset & Calls>;
  private readonly part: string;
  private pages: string[];
  /** The reply that a batch brought, until it is taken, and when it was asked for. */
  private batched?: { reply?: Reply; askedAt: number };
  private untried?: Step;
  private last?: { step: Step; refusal?: Refusal };

  /**
   * `earlier` is a reply from an interrupted run, which is tried before the model is asked. `resume` is where the chat
   * stood when its request went into a batch, and `part` is what it is known by there.
   */
  constructor(
    run: ModelRun,
    { system, parts, context, best }: ChangePrompt,
    { earlier, resume, part = '' }: { earlier?: Step; resume?: BatchTurn['resume']; part?: string } = {},
  ) {
    this.run = run;
    this.context = context;
    this.untried = resume ? undefined : earlier;
    this.part = part;
    this.pages = resume?.pages ?? (best ? [best] : []);
    this.batched = resume && { reply: resume.reply, askedAt: resume.pausedAt };
    const lookUp = (reply: Changeset & Calls): (() => Promise<string>) | undefined =>
      reply.edits.length === 0 ? lookUpFor(context, reply) : undefined;
    const format = context.live ? liveChangesetFormat() : changesetFormat;
    const task = { system, parts, format, lookUp, calibrates: true };
    this.chat = new ModelChat((request) => this.complete(request), run.client.tracer, task, resume?.chat);
  }

  private async complete(request: Request): Promise<Reply> {
    const { client, provider, batch } = this.run;
    const { batched, part, pages } = this;
    const reply = batched?.reply;
    if (reply) {
      batched.reply = undefined;
      client.adopt(provider, request, reply);
      return reply;
    }
    this.batched = undefined;
    if (!batch?.pauses) return client.complete(provider, request);
    throw new Paused(request, { part, pages, chat: this.chat.state, shown: this.context.state, pausedAt: Date.now() });
  }

  async ask(): Promise<Step> {
    if (this.untried) return this.untried;
    try {
      let changeset = await this.chat.ask();
      while (changeset.edits.length === 0 && changeset.quotes.length > 0) {
        this.chat.sendBack(['There are quotes, but "edits" is empty or missing.']);
        changeset = await this.chat.ask();
      }
      const { draft, numbering, base } = this.context;
      const { call: _calls, ...edited } = changeset;
      this.last = { step: { ...(await resolveChangeset(draft, edited, numbering)), base: structuredClone(base) } };
      return this.last.step;
    } catch (error) {
      if (error instanceof Paused) throw error;
      return this.giveUp(error);
    }
  }

  /** Takes what went wrong with the reply. A refusal goes back to the model, and anything else is thrown. */
  sendBack(error: unknown): void {
    const { last, untried } = this;
    this.untried = undefined;
    if (untried && !this.needsReview && error instanceof Refusal) return;
    if (untried || !last) throw error;
    if (!(error instanceof Refusal)) throw this.withReplyKept(error);
    last.refusal = error;
    const faulted = [...new Set(error.faults.flatMap(({ page }) => page ?? []))];
    this.pages = [...new Set([...this.pages, ...faulted])];
    if (faulted.some((page) => this.hasChangedSinceAsked(page))) this.chat.excuse();
    reportStep(this.run.session, `Asking for a repair of ${plural(error.faults.length, 'fault')}`);
    try {
      this.chat.sendBack(error.faults.map(describeFault), this.context.showRefused(error));
    } catch (exhausted) {
      this.giveUp(exhausted);
    }
  }

  private hasChangedSinceAsked(page: string): boolean {
    const file = this.batched && statSync(join(this.run.session.vault.root, page), { throwIfNoEntry: false });
    return (file?.mtimeMs ?? 0) > (this.batched?.askedAt ?? 0);
  }

  /** A person may still approve a change to their own text, so such a reply goes to review. Any other failure is thrown. */
  private giveUp(error: unknown): Step {
    const { last } = this;
    if (!(error instanceof RepairsExhausted) || !last?.refusal?.faults.every(({ check }) => check === 'persons-text'))
      throw this.withReplyKept(error);
    this.needsReview = true;
    this.untried = last.step;
    return last.step;
  }

  private withReplyKept(error: unknown): WikiError {
    const { session, client, applySource } = this.run;
    const { last } = this;
    const failure = explain(error);
    // A changeset that could be mended by hand is worth more than a later reply that is not even JSON.
    const reply = last?.step.changeset ?? this.chat.lastText;
    if (reply === undefined || ['interrupted', 'pages-changed', 'disk-full'].includes(failure.code)) return failure;
    // Its good references are quotations by now. The numbering is kept so that the bad ones can be mended.
    const base = { shown: last?.step.base ?? {}, numbered: this.context.numbering.identity };
    const file = keepReply(session.vault, client.tracer.id, reply, base);
    const kept = `The last reply is kept${last && !last.refusal ? ', for' : ': mend it and run'} \`${applyCommand(file, applySource)}\`.`;
    const hint = `${failure.hint} ${kept} \`wiki history ${client.tracer.id} --trace\` shows the exchange.`;
    return new WikiError(failure.code, failure.message, hint, { cause: failure });
  }
}

export function applyCommand(file: string, source: string | undefined): string {
  return `wiki apply ${JSON.stringify(file)}${source ? ` --source ${JSON.stringify(source)}` : ''}`;
}
