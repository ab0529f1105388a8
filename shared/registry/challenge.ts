import type { Warning } from '../errors.js';
import type { Recipe } from '../recipe/schema.js';
import type { BlobStore } from '../storage/store.js';
import { CHAMPION, requireCatalog, updateCatalog, withMove } from './catalog.js';
import type { Catalog, RecordedDecision } from './catalog.js';
import type { Objection } from './promotion.js';
import { judge, type Evidence } from './verdict.js';

export interface Challenger extends Pick<Recipe, 'promote' | 'promoteMargin'> {
  name: string;
  version: number;
  runId: string;
}

/** What came of setting a challenger against one champion. */
export interface Contest extends Evidence, Pick<RecordedDecision, 'drift' | 'warnings'> {
  /** How the target of the new rows has moved from the champion's, each as a clause. */
  moves?: { kind: string; finding: string }[];
}

const MAX_MOVES_NAMED = 3;
const TARGET_ADVICE = 'Check the unit and the meaning of the target there.';

/**
 * Decides, once per run, whether a version becomes the champion. The decision is written only if the champion is
 * still the one that it was measured against; otherwise the contest is held again with the new one.
 */
export async function decidePromotion(
  store: BlobStore,
  challenger: Challenger,
  holdContest: (championVersion: number) => Promise<Contest>,
): Promise<RecordedDecision> {
  const { name, version, runId } = challenger;
  const decisionIn = (catalog: Catalog): RecordedDecision | undefined =>
    catalog.versions[version - 1].decisions.find((decision) => decision.runId === runId);

  let catalog = await requireCatalog(store, name);
  for (;;) {
    const recorded = decisionIn(catalog);
    if (recorded) return recorded;
    const champion = catalog.aliases[CHAMPION];
    if (champion === version) {
      const reason = `This is the same model as version ${version}, which is already the champion.`;
      return { promoted: false, reason, runId, decidedAt: new Date().toISOString() };
    }
    const contest = await holdContest(champion);
    catalog = await updateCatalog(store, name, (current) => {
      if (decisionIn(current) || current.aliases[CHAMPION] !== champion) return null;
      return withDecision(current, version, decide(current, challenger, contest));
    });
  }
}

/** A run that arrives at the same model again must not undo a person's rollback. */
function wasRolledBack({ history }: Catalog, version: number): boolean {
  return history.findLast(({ alias, from }) => alias === CHAMPION && from === version)?.action === 'rollback';
}

function findingOf(moves: NonNullable<Contest['moves']>): string {
  const findings = moves.slice(0, MAX_MOVES_NAMED).map(({ finding }) => finding);
  const more = moves.length - findings.length;
  return [...findings, ...(more > 0 ? [`and ${more} more such change(s)`] : [])].join('; ');
}

function decide(catalog: Catalog, challenger: Challenger, contest: Contest): RecordedDecision {
  const { version, runId, promoteMargin: margin } = challenger;
  const { scores, drift, moves = [] } = contest;
  const championVersion = catalog.aliases[CHAMPION];
  const objections: Objection[] = [...(contest.objections ?? [])];
  if (wasRolledBack(catalog, version))
    objections.push({ gate: 'rolled-back', finding: `version ${version} was rolled back` });
  // Whoever promoted the champion in spite of a move has accepted it, though its old rows still outnumber the new.
  const accepted = catalog.versions[championVersion - 1].decisions.flatMap((one) => one.targetMoves ?? []);
  const unheard = moves.filter(({ kind }) => !accepted.includes(kind));
  const warnings: Warning[] = [];
  if (unheard.length > 0) {
    objections.push({ gate: 'target-drift', finding: findingOf(unheard), advice: TARGET_ADVICE });
    warnings.push({ code: 'target-drift', message: `${findingOf(unheard)}. ${TARGET_ADVICE}` });
  }

  const verdict = judge(challenger, championVersion, { ...contest, objections });
  return {
    ...verdict,
    comparison: scores && { ...scores, championVersion, margin },
    runId,
    decidedAt: new Date().toISOString(),
    drift,
    warnings: [...warnings, ...(verdict.warnings ?? []), ...(contest.warnings ?? [])],
    targetMoves: moves.length > 0 ? [...new Set(moves.map(({ kind }) => kind))] : undefined,
  };
}

function withDecision(catalog: Catalog, version: number, decision: RecordedDecision): Catalog {
  const record = catalog.versions[version - 1];
  const versions = catalog.versions.with(version - 1, {
    ...record,
    decisions: [...record.decisions, decision],
  });
  if (!decision.promoted) return { ...catalog, versions };
  const { runId, reason } = decision;
  return withMove(
    { ...catalog, versions },
    { id: runId, alias: CHAMPION, action: 'promote', to: version, by: `run ${runId}`, reason },
  );
}
