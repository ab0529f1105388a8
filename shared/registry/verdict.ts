// Whether a challenger becomes the champion, given all that is known of the two.
import type { Warning } from '../errors.js';
import { gainOver, spellScore } from '../evaluation/score-checks.js';
import { listSome } from '../ingest/names.js';
import type { Recipe } from '../recipe/schema.js';
import { GATES, type Objection, type PromotionDecision } from './promotion.js';

export interface Evidence {
  /** Absent only beside an objection. */
  scores?: Pick<NonNullable<PromotionDecision['comparison']>, 'metric' | 'rows' | 'champion' | 'challenger'>;
  objections?: Objection[];
  /** Columns that the champion uses and the new recipe leaves out. */
  leftOut?: string[];
  /** Rows that the challenger's final fit has learned and the champion has not: new ones, or only its test rows. */
  learnsMore?: 'new-rows' | 'test-rows';
  /** True when the new recipe asks for another threshold, calibration or interval, which a score need not show. */
  answersDiffer?: boolean;
  /** Sentences that go with the scores, whoever wins. */
  remarks?: string[];
}

const BASELINE = 'worse-than-baseline';

export type Verdict = PromotionDecision & { warnings?: Warning[] };

/** The reason for a promotion that no gate could stop. */
export function promotedAnyway(reason: string, objection?: Objection): PromotionDecision {
  if (!objection) return { promoted: true, reason };
  const { gate, finding, advice = '' } = objection;
  return { promoted: true, despite: gate, reason: `${reason} But ${finding}. ${advice}`.trim() };
}

function held(stays: string, { gate, finding, advice }: Objection): PromotionDecision {
  const sentences = [`${stays}: ${finding}.`, advice, 'Use "fanfold promote" to overrule this.'];
  return { promoted: false, held: gate, reason: sentences.filter(Boolean).join(' ') };
}

function suspectLeak(reason: string, version: number, leftOut: string[] = []): Verdict {
  if (leftOut.length === 0) return { promoted: false, reason };
  const columns = listSome(leftOut.map((name) => JSON.stringify(name)));
  const message = `Version ${version} uses ${columns}, which this recipe leaves out. If that is not known when predicting, version ${version} is winning by a leak: use "fanfold promote" to replace it.`;
  return {
    promoted: false,
    reason: `${reason} ${message}`,
    warnings: [{ code: 'champion-may-leak', message }],
  };
}

export function judge(
  { promote, promoteMargin: margin }: Pick<Recipe, 'promote' | 'promoteMargin'>,
  version: number,
  { scores, objections = [], leftOut, learnsMore, answersDiffer, remarks = [] }: Evidence,
): Verdict {
  const [objection] = objections.toSorted((a, b) => GATES.indexOf(a.gate) - GATES.indexOf(b.gate));
  const stays = `Version ${version} stays the champion`;
  if (promote === 'never') return { promoted: false, reason: `${stays}: the recipe says promote: never.` };
  if (promote === 'always') {
    const fault = objections.find(({ gate }) => gate !== 'incomparable');
    return promotedAnyway(`It replaces version ${version}: the recipe says promote: always.`, fault);
  }
  if (!scores) return held(stays, objection);

  const { metric, rows, champion, challenger } = scores;
  const fairRows = `${rows} rows that neither was trained on`;
  // The baseline cannot tell against a fit that is the champion's own.
  if (learnsMore === 'test-rows' && champion === challenger && (objection?.gate ?? BASELINE) === BASELINE)
    return promotedAnyway(
      `It replaces version ${version}: it tests the same, and has learned the test rows too.`,
      objection,
    );
  if (objection) return held(stays, objection);
  if (champion === null || challenger === null)
    return held(stays, { gate: 'incomparable', finding: `${metric} is undefined on the ${fairRows}` });

  const gain = gainOver(metric, challenger, champion);
  const evidence = [
    `${metric} ${spellScore(challenger)} against ${spellScore(champion)} on ${fairRows}.`,
    ...remarks,
  ].join(' ');
  if (gain > margin * Math.abs(champion)) return promotedAnyway(`It beats version ${version}: ${evidence}`);
  if (learnsMore && gain >= 0)
    return promotedAnyway(
      `It has learned more rows than version ${version}, and tests no worse: ${evidence}`,
    );
  if (answersDiffer && gain >= -margin * Math.abs(champion))
    return promotedAnyway(
      `It answers as the recipe now asks, and tests as well as version ${version}: ${evidence}`,
    );
  const shortfall = gain > 0 ? `better by less than the margin of ${spellScore(100 * margin)}%` : 'no better';
  return suspectLeak(`${stays}: the new one is ${shortfall}, with ${evidence}`, version, leftOut);
}
