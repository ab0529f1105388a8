import { lowerIsBetter } from '../metrics/types.js';
import type { Recipe } from '../recipe/schema.js';
import type { PromotionDecision } from './promotion.js';
import type { BlobStore } from '../storage/store.js';
import { CHAMPION, requireCatalog, updateCatalog, withMove } from './catalog.js';
import type { Catalog, RecordedDecision } from './catalog.js';

export interface Challenger extends Pick<Recipe, 'promote' | 'promoteMargin'> {
  name: string;
  version: number;
  runId: string;
}

/** What came of setting a challenger against one champion. */
export interface Contest extends Pick<RecordedDecision, 'drift' | 'warnings'> {
  scores?: Pick<NonNullable<PromotionDecision['comparison']>, 'metric' | 'rows' | 'champion' | 'challenger'>;
  /** Why the challenger cannot win on merit, as a clause. Present whenever `scores` is not. */
  objection?: string;
}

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
      const objection = wasRolledBack(current, version)
        ? `version ${version} was rolled back`
        : contest.objection;
      const verdict = judge(challenger, champion, { ...contest, objection });
      const { drift, warnings } = contest;
      return withDecision(current, version, {
        ...verdict,
        runId,
        decidedAt: new Date().toISOString(),
        drift,
        warnings,
      });
    });
  }
}

/** A run that arrives at the same model again must not undo a person's rollback. */
function wasRolledBack({ history }: Catalog, version: number): boolean {
  return history.findLast(({ alias, from }) => alias === CHAMPION && from === version)?.action === 'rollback';
}

function judge(
  { promote, promoteMargin: margin }: Challenger,
  championVersion: number,
  { scores, objection }: Contest,
): PromotionDecision {
  const comparison = scores && { ...scores, championVersion, margin };
  const verdict = (promoted: boolean, reason: string): PromotionDecision => ({
    promoted,
    reason,
    comparison,
  });
  const stays = `Version ${championVersion} stays the champion`;
  if (promote === 'always')
    return verdict(true, `It replaces version ${championVersion}: the recipe says promote: always.`);
  if (promote === 'never') return verdict(false, `${stays}: the recipe says promote: never.`);
  if (!scores || objection)
    return verdict(false, `${stays}: ${objection}. Use "fanfold promote" to overrule this.`);

  const { metric, rows, champion, challenger } = scores;
  if (champion === null || challenger === null) {
    return verdict(
      false,
      `${stays}: ${metric} is undefined on the ${rows} rows that neither was trained on.`,
    );
  }
  const gain = lowerIsBetter(metric) ? champion - challenger : challenger - champion;
  const evidence = `${metric} ${rounded(challenger)} against ${rounded(champion)} on ${rows} rows that neither was trained on`;
  if (gain > margin * Math.abs(champion))
    return verdict(true, `It beats version ${championVersion}: ${evidence}.`);
  const shortfall = gain > 0 ? `better by less than the margin of ${rounded(100 * margin)}%` : 'no better';
  return verdict(false, `${stays}: the new one is ${shortfall}, with ${evidence}.`);
}

function rounded(value: number): number {
  return Number(value.toPrecision(5));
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
