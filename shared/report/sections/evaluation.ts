import { METRICS } from '../../metrics/table.js';
import { lowerIsBetter, testMetrics } from '../../metrics/types.js';
import { thresholdOf } from '../../outputs/decision.js';
import { linearAxis, unitAxis } from '../charts/axis.js';
import { guide, plot, type Mark, type Point } from '../charts/plot.js';
import { roundStep } from '../distribution.js';
import {
  clip,
  countOf,
  formatCount,
  formatParams,
  formatScore,
  formatShare,
  METRIC_LABELS,
  NO_VALUE,
} from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { figure, figures, note, table } from '../layout.js';
import type { BinaryDiagnostics, MulticlassDiagnostics } from '../types.js';
import { confusionFigure, mistakesFigure, recallFigure, SMALL_MATRIX } from './confusion.js';
import { rangeFigures } from './ranges.js';
import { regressionFigures } from './regression.js';
import { segmentTables } from './segments.js';
import { thresholdFigures } from './thresholds.js';
import { intervalText, weightSentences, type ReportedModel } from './summary.js';
import { classNames, positiveCase } from '../targets.js';

const DIAGONAL = guide([0, 0], [1, 1]);

function metricsTable({ result, diagnostics }: ReportedModel): Html {
  return table(testMetrics(result), [
    { heading: 'Metric', kind: 'name', cell: (metric) => METRIC_LABELS[metric] },
    {
      heading: 'Model',
      kind: 'number',
      cell: (metric) => html`<b>${formatScore(metric, result.best.test[metric])}</b>`,
    },
    {
      heading: '95% interval',
      kind: 'number',
      cell: (metric) => intervalText(diagnostics, metric) ?? NO_VALUE,
    },
    { heading: 'Baseline', kind: 'number', cell: (metric) => formatScore(metric, result.baseline[metric]) },
    {
      heading: 'Meaning',
      optional: true,
      kind: 'wide',
      cell: (metric) =>
        html`<small
          >${METRICS[metric].meaning}${metric === result.metric && result.metricParams && ` (${formatParams({ ...result.metricParams })})`}${lowerIsBetter(metric) && '; lower is better'}</small
        >`,
    },
  ]);
}

function calibrationFigure(points: Point[], outcome: string): Html {
  const top = Math.min(1, roundStep(Math.max(0, ...points.flat()) || 1));
  return figure(
    'Calibration',
    plot(linearAxis('Predicted probability', [0, top]), linearAxis(outcome, [0, top]), [
      guide([0, 0], [top, top]),
      { shape: 'line', points },
      { shape: 'dots', points },
    ]),
    'On the diagonal, probabilities can be taken at face value.',
  );
}

function curveFigures(
  { roc, precisionRecall, positiveShare }: BinaryDiagnostics,
  isWeighted: boolean,
): Html[] {
  if (roc.length === 0) return [];
  return [
    figure(
      'ROC curve',
      plot(unitAxis('False positive rate'), unitAxis('True positive rate'), [
        DIAGONAL,
        { shape: 'area', points: roc },
        { shape: 'line', points: roc },
      ]),
      'The dashed line is guessing. The shaded area is the AUC.',
    ),
    figure(
      'Precision and recall',
      plot(unitAxis('Recall'), unitAxis('Precision'), [
        guide([0, positiveShare], [1, positiveShare]),
        { shape: 'line', points: precisionRecall },
      ]),
      `The dashed line is guessing: ${formatShare(positiveShare)} of the ${isWeighted ? "rows' weight is" : 'rows are'} positive.`,
    ),
  ];
}

function classCurveFigures({ classes, thresholds }: MulticlassDiagnostics, names: string[]): Content[] {
  const lines = (curve: 'roc' | 'precisionRecall'): Mark[] =>
    classes.map((entry, series) => ({
      shape: 'line',
      points: entry[curve],
      series,
      name: names[entry.output],
    }));
  const shown =
    classes.length < names.length ? `The ${classes.length} commonest classes, each` : 'Each class';
  const remark = `${shown} against all the others.`;
  const byThreshold = (['accuracy', 'answered'] as const).map((key, series): Mark => ({
    shape: 'line',
    series,
    name: key === 'accuracy' ? 'Accuracy' : 'Rows answered',
    points: thresholds.map((row) => [row.threshold, row[key] ?? NaN]),
  }));
  return [
    classes.length > 0 && [
      figure(
        'ROC curves',
        plot(unitAxis('False positive rate'), unitAxis('True positive rate'), [DIAGONAL, ...lines('roc')]),
        remark,
      ),
      figure(
        'Precision and recall',
        plot(unitAxis('Recall'), unitAxis('Precision'), lines('precisionRecall')),
        remark,
      ),
    ],
    figure(
      'Metrics by threshold',
      plot(unitAxis('Threshold'), unitAxis('Share'), byThreshold),
      'If the model answers only when its likeliest class is above the threshold.',
    ),
  ];
}

function chartsOf(reported: ReportedModel): Content {
  const { binary, multiclass, regression, ranges, calibration } = reported.diagnostics;
  const { interval } = reported.result;
  if (regression)
    return figures([
      ...regressionFigures(regression, reported),
      ...(ranges && interval ? rangeFigures(ranges, interval.coverage) : []),
    ]);
  const names = classNames(reported.model.label);
  const { confusion } = reported.result.best;
  const matrix = confusion && confusionFigure(confusion, names);
  if (binary) {
    const [byThreshold, choices] = thresholdFigures(binary, thresholdOf(reported.model.outputs?.decision));
    return [
      figures([
        ...curveFigures(binary, weightSentences(reported.model).length > 0),
        calibration && calibrationFigure(calibration, 'Share that is positive'),
      ]),
      figures([matrix, byThreshold]),
      // Its columns need more than a third of the page.
      choices,
    ];
  }
  const small = names.length <= SMALL_MATRIX;
  return [
    figures([
      small ? matrix : confusion && mistakesFigure(confusion, names),
      confusion && recallFigure(confusion, names),
      calibration && calibrationFigure(calibration, 'Share that is right'),
    ]),
    !small && matrix,
    multiclass && figures(classCurveFigures(multiclass, names)),
  ];
}

export function evaluationPart(reported: ReportedModel): Html {
  const { model, result, diagnostics } = reported;
  if (result.rows.test === 0)
    return note(
      `No rows were held out. Set split.test in the recipe to score ${clip(model.name)} on unseen rows.`,
    );
  const remarks = [
    `Scored once on ${countOf(result.rows.test, 'row')} that took no part in the fit or the search.`,
    result.task === 'binary' && `A row is positive where ${positiveCase(model.label)}.`,
    Object.keys(diagnostics.intervals).length > 0
      ? 'Intervals are from a bootstrap of those rows.'
      : 'That is too few for an interval.',
    diagnostics.scoredRows < result.rows.test &&
      `Curves come from a sample of ${formatCount(diagnostics.scoredRows)}.`,
    ...weightSentences(model),
  ];
  return html`${note(remarks.filter(Boolean).join(' '))} ${metricsTable(reported)} ${chartsOf(reported)}
  ${segmentTables(result)}`;
}
