import type { IngestResult } from '../workflows/ingest/ingest.ts';
import { formatUsage } from './format.ts';
import { runText } from './run-text.ts';
import type { Terminal } from './terminal.ts';

/** Tells of one source, as soon as it is finished. A failure goes to standard error even with `--json`. */
export function printIngestResult(terminal: Terminal, result: IngestResult): void {
  const { colors } = terminal;
  const { source, status, error, reason, title } = result;
  if (error) {
    const usage = formatUsage(result.usage);
    const message = error.message.includes(source) ? error.message : `${source}: ${error.message}`;
    terminal.complain({ message, hint: usage ? `${error.hint}\n  It cost ${usage}.` : error.hint });
  } else if (terminal.json || (terminal.quiet && status !== 'proposed' && result.diff === undefined)) {
    // Nothing needs attention.
  } else if (result.files.length > 0 || result.commit) {
    terminal.print(
      runText(colors, `${title ?? source}${status === 'filed' ? ' (filed)' : ''}`, result, reason ? [reason] : []),
    );
  } else {
    terminal.print(
      `${colors.dim('·')} ${source}: ${status}. ${colors.dim([reason, formatUsage(result.usage)].filter(Boolean).join(' · '))}`,
    );
  }
}
