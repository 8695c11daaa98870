import type { Usage } from '../../model/provider.ts';
import type { FinishOptions, JobReport } from '../jobs/finish.ts';

export interface EditRequest {
  text: string;
  /** The question and answer that the user is correcting, in a conversation. */
  context?: string;
  /** Shows the diff and asks. With none, the user has approved it unseen. */
  confirm?: FinishOptions['confirm'];
}

export interface EditReport extends JobReport {
  status: 'applied' | 'declined' | 'proposed' | 'unchanged';
  /** Where the user's words are saved. */
  source: string | null;
  usage: Usage;
}

/** The options that put a job to the user, and a way to report what they said. */
export function approvalOf({
  confirm,
}: EditRequest): FinishOptions & { report(report: JobReport, source: string | null, usage: Usage): EditReport } {
  let shown: JobReport | undefined;
  let answer: boolean | undefined;
  return {
    approved: true,
    async confirm(report: JobReport): Promise<boolean | undefined> {
      shown = report;
      answer = confirm ? await confirm(report) : true;
      return answer;
    },
    report(report, source, usage) {
      const status = report.proposal
        ? 'proposed'
        : answer === false
          ? 'declined'
          : report.files.length > 0
            ? 'applied'
            : 'unchanged';
      return { status, source, diff: shown?.diff, ...report, usage };
    },
  };
}
