// The output steps of a winner, from its out-of-fold predictions. No test row has a part in them.
import { formatPercent, ratio, sum } from '../arithmetic.js';
import { UserError, type Warning } from '../errors.js';
import { outputCount, type Problem } from '../learners/types.js';
import type { Confusion } from '../metrics/classification.js';
import type { DecisionRule } from '../metrics/cuts.js';
import { computeMetric } from '../metrics/index.js';
import { addRows, confusionOf, newTotals } from '../metrics/totals.js';
import type { MetricName, ScoredRows } from '../metrics/types.js';
import { calibrated } from '../outputs/calibration.js';
import { thresholdOf, type Decision } from '../outputs/decision.js';
import type { StoredOutputs } from '../outputs/index.js';
import { learnCalibration } from '../outputs/learn-calibration.js';
import { ROWS_PER_WITNESS } from '../outputs/learn-interval.js';
import { learnThreshold } from '../outputs/learn-threshold.js';
import type { AskedOutputs } from '../recipe/answers.js';
import type { AnswerResults, DecisionScores } from './answer-results.js';

export interface LearnedAnswers {
  outputs: StoredOutputs;
  results: Pick<AnswerResults, 'calibration' | 'decision' | 'interval'>;
  warnings: Warning[];
}

export interface ClassRequest extends AskedOutputs {
  problem: Problem;
  metric: MetricName;
  /** Those of `balance`. */
  classWeights?: number[];
}

export function decisionScores(
  [[rejections, alarms], [misses, hits]]: Confusion,
  rule?: DecisionRule,
): DecisionScores {
  const [all, cost] = [sum([rejections, alarms, misses, hits]), rule?.cost];
  return {
    flagged: ratio(hits + alarms, all),
    precision: ratio(hits, hits + alarms),
    recall: ratio(hits, hits + misses),
    f1: ratio(2 * hits, 2 * hits + alarms + misses),
    ...(cost && { cost: ratio(alarms * cost.falsePositive + misses * cost.falseNegative, all) }),
  };
}

function scoresAt(rows: ScoredRows, threshold: number, rule?: DecisionRule): DecisionScores {
  const totals = newTotals({ ...rows, rule: { threshold } }, ['f1']);
  addRows(totals, rows);
  return decisionScores(confusionOf(totals) ?? [], rule);
}

/** Calibration takes the weights out of the probabilities, so the decision must put them back. */
function balancedDecision(weights: number[]): Decision {
  return weights.length === 2 ? { threshold: weights[0] / (weights[0] + weights[1]) } : { weights };
}

/** With fewer, the share that a threshold catches on new rows is uncertain by more than about ten points. */
const FEW_POSITIVES = 50;

function ruleWarnings(
  rule: DecisionRule,
  rows: ScoredRows,
  { flagged, precision }: DecisionScores,
): Warning[] {
  const positives = sum(rows.label);
  const notes: [boolean, string, string][] = [
    [
      rule.precision !== undefined && (precision ?? 0) < rule.precision - 1e-9,
      'decision-out-of-reach',
      `No threshold reaches a precision of ${rule.precision} in validation. The one in use gave ${formatPercent(precision ?? 0)}. Ask for less, or look for more telling columns.`,
    ],
    [
      flagged === 0 || flagged === 1,
      'decision-flags-all-or-none',
      `In validation the threshold calls ${flagged === 0 ? 'no' : 'every'} row positive. Change "decision", or look for more telling columns.`,
    ],
    [
      rule.threshold === undefined && positives < FEW_POSITIVES,
      'decision-on-few-rows',
      `The threshold was chosen on only ${positives} positive row(s), so expect it to do differently on new rows. Add rows of that class.`,
    ],
  ];
  return notes.filter(([applies]) => applies).map(([, code, message]) => ({ code, message }));
}

function keyWarnings(
  { classWeights, metric, problem, rule }: ClassRequest,
  isCalibrated: boolean,
): Warning[] {
  const warnings = [];
  if (classWeights && !isCalibrated) {
    const times = Number((Math.max(...classWeights) / Math.min(...classWeights)).toPrecision(2));
    warnings.push({
      code: 'balance-uncalibrated',
      message: `With "balance", the odds of the rarest class come out up to ${times} times too high. Add "calibrate: true" for probabilities that can be taken at face value.`,
    });
  }
  if (problem.task === 'binary' && !rule && (metric === 'recall' || metric === 'precision')) {
    const other = metric === 'recall' ? 'precision' : 'recall';
    warnings.push({
      code: 'metric-needs-decision',
      message: `"metric: ${metric}" only ranks candidates, and ${metric} depends far more on the threshold. To get the ${metric} that you need, use "decision: { ${metric}: 0.8 }" with "metric: ${other}".`,
    });
  }
  return warnings;
}

/** With fewer rows outside their interval than this, its ends rest on a handful of errors. */
const FEW_ROWS_OUTSIDE = 10;

/** Throws if the rows are too few to learn an interval with that coverage, and warns if they are only just enough. */
export function checkIntervalRows(rows: number, coverage: number): Warning[] {
  const [least, steady] = [coverage / (1 - coverage), FEW_ROWS_OUTSIDE / (1 - coverage)].map(
    (count) => ROWS_PER_WITNESS * Math.ceil(count - 1e-6),
  );
  const remedy = 'Use more data, or ask for less coverage.';
  if (rows < least)
    throw new UserError(
      'too-few-rows',
      `interval: a coverage of ${coverage} takes ${least} validation rows, and there are ${rows}. ${remedy}`,
    );
  if (rows >= steady) return [];
  const message = `The interval was learned from only ${rows} rows, and it takes about ${steady} for a steady coverage of ${coverage}. ${remedy}`;
  return [{ code: 'interval-on-few-rows', message }];
}

/** @param outOfFold Null where the plan keeps no predictions, as nothing that the recipe asks for needs them. */
export function learnClassAnswers(request: ClassRequest, outOfFold: ScoredRows | null): LearnedAnswers {
  const { calibrate, rule, classWeights, problem } = request;
  const [outputs, results]: [StoredOutputs, LearnedAnswers['results']] = [{}, {}];

  let rows = outOfFold;
  const learned = rows && calibrate !== false && learnCalibration(rows);
  if (rows && learned && (calibrate === true || learned.helps)) {
    const logLossBefore = computeMetric('logLoss', rows);
    rows = { ...rows, prediction: calibrated(learned.calibration, rows.prediction, outputCount(problem)) };
    outputs.calibration = learned.calibration;
    results.calibration = { logLossBefore, logLossAfter: computeMetric('logLoss', rows) };
  }

  const warnings = keyWarnings(request, outputs.calibration !== undefined);
  if (rule) outputs.decision = { threshold: learnThreshold(rule, rows) };
  else if (classWeights && outputs.calibration) outputs.decision = balancedDecision(classWeights);
  if (problem.task === 'binary' && outputs.decision) {
    const threshold = thresholdOf(outputs.decision);
    const validation = rows ? scoresAt(rows, threshold, rule) : undefined;
    results.decision = { threshold, rule, validation };
    if (rule && rows && validation) warnings.push(...ruleWarnings(rule, rows, validation));
  }
  return { outputs, results, warnings };
}
