// What a model's answers mean, in sentences that the report and the command line share.
import { formatPercent } from '../arithmetic.js';
import type { DecisionRule } from '../metrics/cuts.js';
import type { DecisionScores } from '../evaluation/answer-results.js';
import type { ModelResult } from '../runs/types.js';
import { formatNumber, formatScore, formatShare } from './format.js';

/** Three digits of the distance to the nearer end, so that 0.99962 does not read as 1. */
export function formatThreshold(threshold: number): string {
  if (threshold < 0) return 'any';
  return formatNumber(threshold, 3 + (threshold < 1 ? Math.floor(-Math.log10(1 - threshold)) : 0));
}

function reasonFor(rule: DecisionRule | undefined): string {
  if (!rule) return 'which weighs both classes the same';
  const { threshold, recall, precision, cost } = rule;
  if (threshold !== undefined) return 'as the recipe says';
  if (recall !== undefined) return `chosen for a recall of ${formatPercent(recall)}`;
  if (precision !== undefined) return `chosen for a precision of ${formatPercent(precision)}`;
  if (!cost) return 'chosen for the best F1';
  return `chosen for the least cost, at ${formatNumber(cost.falsePositive)} for a false alarm and ${formatNumber(cost.falseNegative)} for a miss`;
}

function achieved({ flagged, recall, precision, cost }: DecisionScores): string {
  const costs = cost === undefined ? '' : `, at a cost of ${formatNumber(cost, 3)} a row`;
  const right = precision === null ? '' : `, and is right on ${formatShare(precision)} of those it flags`;
  return `it flags ${formatShare(flagged)} of the rows, catches ${formatShare(recall)} of the positive ones${right}${costs}`;
}

function decisionText({ threshold, rule, validation, test }: NonNullable<ModelResult['decision']>): string {
  const when =
    threshold < 0 ? 'whatever its probability' : `above a probability of ${formatThreshold(threshold)}`;
  const outcome = test
    ? ` On the test rows ${achieved(test)}.`
    : validation && ` In validation ${achieved(validation)}.`;
  return `A row is called positive ${when}, ${reasonFor(rule)}.${outcome ?? ''}`;
}

function calibrationText({ logLossBefore, logLossAfter }: NonNullable<ModelResult['calibration']>): string {
  const [before, after] = [logLossBefore, logLossAfter].map((loss) => formatScore('logLoss', loss));
  return `The probabilities are calibrated, which took the log loss in validation from ${before} to ${after}.`;
}

function intervalText({ coverage, test }: NonNullable<ModelResult['interval']>): string {
  const outcome = test
    ? ` It did on ${formatShare(test.coverage)} of the test rows, and was ${formatNumber(test.meanWidth, 3)} wide on average.`
    : '';
  return `The range from lower to upper is meant to hold the target on ${formatPercent(coverage)} of the rows.${outcome} That promise is for rows like the training rows: a shift over time voids it.`;
}

/** One entry for each output step that the model has. */
export function answerSentences({ decision, calibration, interval }: ModelResult): string[] {
  return [
    decision && decisionText(decision),
    calibration && calibrationText(calibration),
    interval && intervalText(interval),
  ].filter((text) => text !== undefined);
}
