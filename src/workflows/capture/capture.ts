import { appendToDailyNote, withBullet } from '../../change/daily-note.ts';
import { type RunReport, writeRun } from '../../run/report.ts';
import type { Session } from '../../run/session.ts';
import { ownWords } from '../../run/user-text.ts';
import { templateText } from '../../vault/templates.ts';

export interface CaptureReport extends RunReport {
  path: string;
  text: string;
}

/** Saves a thought as one bullet, in the inbox or in today's note. It calls no model and reads no page. */
export function capture(session: Session, given: string, { daily = false } = {}): Promise<CaptureReport> {
  const text = ownWords(session, given, 'capture').replace(/^[-*+] +/, '');
  // Indented, the later lines belong to the bullet.
  const bullet = `- ${withOpeningWords(text).replace(/\n(?=.)/g, '\n  ')}`;
  return writeRun(
    session,
    (draft) => {
      const { root, layout } = draft.vault;
      const path = daily ? appendToDailyNote(draft, bullet) : layout.inbox;
      if (!daily) draft.write(path, withBullet(draft.read(path) ?? templateText(root, 'inbox'), bullet));
      return { run: { op: 'capture', subject: text }, result: { path, text } };
    },
    { parts: [] },
  );
}

/** Text that opens with a fence, a heading or a quote would not be a bullet of its own. */
function withOpeningWords(text: string): string {
  return /^(```|~~~|#{1,6} |>|\||\$\$|<|%%|([-*_] *){2,}$)/m.exec(text)?.index === 0 ? `Captured:\n${text}` : text;
}
