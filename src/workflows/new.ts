import { findPage } from '../catalog/names.ts';
import { notesWhere } from '../catalog/notes.ts';
import { withRelation } from '../catalog/relations.ts';
import type { Draft } from '../change/draft.ts';
import { createProject, type ProjectRequest, pageFrom, unmetRules } from '../change/new-pages.ts';
import { requireProperties, withChangeNoted } from '../change/page-properties.ts';
import { taken } from '../change/relocate.ts';
import { textOf } from '../markdown/frontmatter/values.ts';
import { addToList, setProperties } from '../markdown/frontmatter/write.ts';
import { type RunReport, writeRun } from '../run/report.ts';
import type { Session } from '../run/session.ts';
import { ownWords } from '../run/user-text.ts';
import { oneLine } from '../text/plain.ts';
import { requireDate } from '../vault/dates.ts';
import { folderOf, noteName, safeName } from '../vault/names.ts';

export interface NewReport extends RunReport {
  path: string;
  /** A decision's. */
  id?: string;
  notes: string[];
}

export function newProject(session: Session, request: ProjectRequest): Promise<NewReport> {
  requireDate('--due', request.due);
  const goal = request.goal?.trim() ? ownWords(session, request.goal, 'goal') : undefined;
  return writeRun(session, (draft) => {
    const result = createProject(draft, { ...request, goal });
    return { run: { op: 'new', subject: `${request.kind} ${request.name}` }, result };
  });
}

export interface DecisionRequest {
  title: string;
  supersedes?: string[];
  expires?: string;
}

/** Makes the next numbered decision record. Any that it supersedes are marked so. */
export function newDecision(
  session: Session,
  { supersedes = [], expires, ...request }: DecisionRequest,
): Promise<NewReport> {
  requireDate('--expires', expires);
  const title = oneLine(ownWords(session, request.title, 'title'));
  return writeRun(session, (draft) => {
    const older = supersedes.map((name) => findPage(draft.catalog, name).path);
    const { id, folder } = nextDecision(draft);
    const path = `${folder}/${safeName(`${id} ${title}`)}.md`;
    if (draft.exists(path)) throw taken(path);
    const own = { id, ...(older.length > 0 && { status: 'accepted' }), ...(expires && { expires }) };
    draft.writeAsMachine(
      path,
      addToList(pageFrom(draft, 'decision', path, { id, title, description: title }, own), 'aliases', [id]),
    );

    for (const page of older) {
      requireProperties(page, draft.read(page) ?? '');
      const marked = withRelation(
        setProperties(draft.read(page) ?? '', { status: 'superseded' }),
        'superseded_by',
        draft.resolver.shortest(path),
      );
      draft.write(page, withChangeNoted(draft, page, marked, `Superseded by ${id}`));
      draft.write(path, withRelation(draft.read(path) ?? '', 'supersedes', draft.resolver.shortest(page)));
    }
    return {
      run: { op: 'new', subject: `decision ${id} ${title}` },
      result: { path, id, notes: unmetRules(draft, path) },
    };
  });
}

/** One past the highest number in use, archived records included, and in the folder of the latest. */
function nextDecision({ catalog, vault: { layout } }: Draft): { id: string; folder: string } {
  const ids = new Map(
    notesWhere(catalog, "kind = 'page' AND facts->>'$.ownProperties.id' LIKE 'ADR%'").map(({ path, properties }) => [
      path,
      textOf(properties.id),
    ]),
  );
  const numbered = catalog.files
    .filter(({ kind }) => kind === 'page')
    .flatMap(({ path }) => {
      const digits = /^ADR[-_ ]?(\d+)/i.exec(ids.get(path) ?? noteName(path))?.[1];
      return digits ? [{ path, digits }] : [];
    });
  numbered.sort((a, b) => Number(b.digits) - Number(a.digits));
  const [last] = numbered;
  const beside = numbered.find(({ path }) => layout.paraOf(path) === 'resource');
  const number = String(Number(last?.digits ?? 0) + 1).padStart(Math.max(3, last?.digits.length ?? 0), '0');
  return { id: `ADR-${number}`, folder: beside ? folderOf(beside.path) : `${layout.para.resource}/Decisions` };
}
