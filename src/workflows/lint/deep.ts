import { whyNotEditable } from '../../change/gate/place.ts';
import { WikiError } from '../../errors.ts';
import { findingOf, isOn, isWanted } from '../../lint/check.ts';
import { type Claim, isDisputed, readClaims } from '../../lint/deep/claims.ts';
import { type Pair, pairClaims } from '../../lint/deep/pairs.ts';
import { clashProblems, conceptProblems, type DeepProblem } from '../../lint/deep/problems.ts';
import { dismissedIds, keepVerdicts, keptVerdicts } from '../../lint/deep/verdicts.ts';
import type { Finding } from '../../lint/rule.ts';
import { DEEP_RULES } from '../../lint/rules.ts';
import { tokensIn } from '../../model/budget.ts';
import type { Caller } from '../../model/caller.ts';
import type { Provider } from '../../model/provider.ts';
import { instructionsFor } from '../prompt/instructions.ts';
import { type Session, step } from '../session.ts';
import type { Inspection } from './findings.ts';
import { INSTRUCTIONS, judgePairs, pairText } from './judge.ts';

export const MAX_PAIRS = 400;
const PAIRS_A_REQUEST = 40;

export interface DeepReport {
  /** How many pairs of claims code picked, how many the model judged in this run, and how many are still to be. */
  pairs: number;
  judged: number;
  waiting: number;
  /** Why some are waiting. */
  stopped: string | null;
}

export interface Review {
  caller: Caller;
  provider: Provider;
}

/** Has the model judge the likeliest pairs that it has not seen. Each batch is kept as soon as it is paid for. */
export async function reviewClaims(
  session: Session,
  { caller, provider }: Review,
  { scene, selection }: Inspection,
  most = MAX_PAIRS,
): Promise<DeepReport> {
  const { vault } = session;
  step(session, 'Pairing claims');
  const claims = readClaims(scene);
  const rules = Object.values(DEEP_RULES).filter(({ name }) => isOn(scene, name, selection));
  const matters = ({ path }: Claim): boolean => rules.some(({ name }) => isWanted(scene, name, path, selection));
  const pairs = pairClaims(scene, claims.claims).filter(
    ({ a, b }) => (matters(a) || matters(b)) && !isDisputed(claims, a, b),
  );
  const known = new Set([...keptVerdicts(vault).judged, ...dismissedIds(vault)]);
  const fresh = pairs.filter(({ id }) => !known.has(id));
  const due = fresh.slice(0, most);
  const { system, budget } = instructionsFor(vault, provider, INSTRUCTIONS);

  let judged = 0;
  let stopped = fresh.length > most ? `A run judges ${most} pairs at most; --max-pairs changes that.` : null;
  try {
    for (const batch of inBatches(due, budget.source + budget.pages)) {
      step(session, `Comparing claims: ${judged} of ${due.length} pairs`);
      keepVerdicts(vault, await judgePairs(caller, provider, system, batch));
      judged += batch.length;
    }
  } catch (error) {
    if (!(error instanceof WikiError) || error.code !== 'cost-cap') throw error;
    stopped = error.message;
  }
  return { pairs: pairs.length, judged, waiting: fresh.length - judged, stopped };
}

function inBatches(pairs: Pair[], tokens: number): Pair[][] {
  const batches: Pair[][] = [];
  let room = 0;
  for (const pair of pairs) {
    const size = tokensIn(pairText(pair, PAIRS_A_REQUEST));
    if (size > room || batches.at(-1)?.length === PAIRS_A_REQUEST) {
      batches.push([]);
      room = tokens;
    }
    batches.at(-1)?.push(pair);
    room -= size;
  }
  return batches;
}

export interface DeepFinding {
  finding: Finding;
  /** The two claims, if a callout can be written: first the one whose page takes it. */
  sides?: [Claim, Claim];
}

/** Every verdict, of this run or an earlier one, that still holds and is not dismissed. It calls no model. */
export function deepFindings({ scene, selection }: Inspection): DeepFinding[] {
  const { clashes, concepts } = keptVerdicts(scene.vault);
  if (clashes.length + concepts.length === 0) return [];
  const claims = readClaims(scene);
  const dismissed = dismissedIds(scene.vault);
  const anywhere = { covers: (): boolean => true };
  const isShown = ({ rule: { name }, problem, sides }: DeepProblem): boolean =>
    !dismissed.has(problem.id ?? '') &&
    isOn(scene, name, selection) &&
    isWanted(scene, name, problem.path, selection) &&
    (!sides || isWanted(scene, name, sides[1].path, anywhere));
  const canTake = ({ path }: Claim): boolean =>
    selection.covers(path) &&
    !whyNotEditable(scene, path) &&
    !scene.notes.get(path)?.yamlError &&
    !scene.notes.get(path)?.notUtf8;

  return [...clashProblems(claims, clashes, selection.covers), ...conceptProblems(scene, claims, concepts)]
    .filter(isShown)
    .map(({ rule, problem, sides: both }) => {
      const sides: DeepFinding['sides'] =
        both && (canTake(both[0]) ? both : canTake(both[1]) ? [both[1], both[0]] : undefined);
      return { finding: findingOf(scene, rule, problem, sides !== undefined), sides };
    });
}
