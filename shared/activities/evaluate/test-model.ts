import { decisionScores, type LearnedAnswers } from '../../evaluation/answers.js';
import { coverageOf } from '../../metrics/coverage.js';
import { quantiles } from '../../metrics/distribution.js';
import { confusionOf, metricsOf } from '../../metrics/totals.js';
import { answerDistributionOf } from '../../model/answer-distribution.js';
import type { ModelFile } from '../../model/model-file.js';
import { ruleOf } from '../../recipe/answers.js';
import { diagnoseModel } from '../../report/diagnosis/diagnose.js';
import { scoreSegments } from '../../report/diagnosis/segments.js';
import type { AnswerResults } from '../../evaluation/answer-results.js';
import { load, loadOrMake, save } from '../../runtime/artifacts.js';
import type { RunContext } from '../../runtime/tasks.js';
import { modelPlansOf } from '../artifacts/datasets.js';
import { answersOf, type Evaluation } from '../artifacts/evaluation.js';
import { refitPlansOf } from '../artifacts/fits.js';
import { loadModelFile } from '../artifacts/model-file.js';
import { winnersOf } from '../artifacts/winners.js';
import { learnAnswers } from './learn-answers.js';
import { scoreTestRows, type TestScores } from './test-scores.js';

function detailsOf({ totals, scored, residualRange }: TestScores): Evaluation['details'] {
  const test = metricsOf(totals);
  if (scored.label.length === 0) return { test };
  if (scored.task !== 'regression') return { test, confusion: confusionOf(totals) };
  const [q1, median, q3] = quantiles(
    scored.label.map((actual, row) => actual - scored.prediction[row]),
    [0.25, 0.5, 0.75],
  );
  return { test, residuals: { min: residualRange.min, q1, median, q3, max: residualRange.max } };
}

function answerResultsOf(model: ModelFile, { results }: LearnedAnswers, scores: TestScores): AnswerResults {
  const { calibration, decision, interval } = results;
  const tested = scores.totals.rows > 0;
  const confusion = tested ? confusionOf(scores.totals) : undefined;
  return {
    ...(model.task === 'binary' && { positiveClass: model.label.classes[1] }),
    ...(model.metricParams && { metricParams: model.metricParams }),
    ...(calibration && { calibration }),
    ...(decision && {
      decision: { ...decision, test: confusion && decisionScores(confusion, decision.rule) },
    }),
    ...(interval && { interval: { ...interval, test: tested ? coverageOf(scores.coverage) : undefined } }),
    ...(scores.segments.rows > 0 && { segments: scoreSegments(model, scores.scored, scores.segments) }),
  };
}

/**
 * Learns one model's output steps, and then scores it on the test rows, once. Nothing is chosen by that score. False
 * when it saved a checkpoint.
 */
export async function testModel(run: RunContext, index: number): Promise<boolean> {
  const plan = (await load(run, modelPlansOf(run)))[index];
  const { assembled, evaluation } = (await load(run, refitPlansOf(run)))[index];
  const { finalists } = (await load(run, winnersOf(run))).models[index];
  const learned = await loadOrMake(run, answersOf(evaluation), () => learnAnswers(run, plan, finalists));

  const { spec, dataset } = plan;
  const [model, { baseline }] = [await loadModelFile(run, index), await load(run, assembled)];
  const [rule, segmentColumns] = [ruleOf(spec, dataset.task), [...new Set(spec.segments)]];
  const scores = await scoreTestRows(
    run,
    { index, dataset, model, baseline, rule, segmentColumns },
    evaluation,
  );
  if (!scores) return false;
  const details = detailsOf(scores);
  await save(run, evaluation, {
    details,
    results: answerResultsOf(model, learned, scores),
    answers: answerDistributionOf(scores.scored),
    baseline: metricsOf(scores.baseline),
    diagnostics: diagnoseModel({
      ...scores,
      model: { ...model, metrics: { ...model.metrics, test: details.test } },
    }),
    warnings: learned.warnings,
  });
  return true;
}
