import { sortFinite } from '../../metrics/distribution.js';
import { heightAxis, linearAxis } from '../charts/axis.js';
import { guide, histogramPlot, lineWithin, plot, type Point } from '../charts/plot.js';
import { bulkRange } from '../distribution.js';
import { countOf, formatNumber } from '../format.js';
import type { Html } from '../html.js';
import { figure } from '../layout.js';
import type { RegressionDiagnostics } from '../types.js';
import { leftOut } from './distributions.js';
import type { ReportedModel } from './summary.js';

function residualSummary(spread: ReportedModel['result']['best']['residuals']): string {
  if (!spread) return '';
  const [min, q1, median, q3, max] = (['min', 'q1', 'median', 'q3', 'max'] as const).map((key) =>
    formatNumber(spread[key], 3),
  );
  return `Median ${median}, middle half ${q1} to ${q3}, extremes ${min} and ${max}.`;
}

export function regressionFigures(
  { points, line, residuals }: RegressionDiagnostics,
  { result }: ReportedModel,
): Html[] {
  const rangeOf = (values: number[]): number[] => bulkRange(sortFinite(values));
  const both = [
    ...rangeOf(points.map(([predicted]) => predicted)),
    ...rangeOf(points.map(([, actual]) => actual)),
  ];
  const y = heightAxis(`Actual ${result.target}`, both);
  const x = linearAxis('Predicted', y.domain);
  const errors = points.map(([predicted, actual]): Point => [predicted, actual - predicted]);
  const shape = points.length > 100 ? 'cloud' : 'dots';
  const dots = points.length < result.rows.test ? `A sample of ${countOf(points.length, 'row')}. ` : '';
  const fitted = line ? `The solid line is fitted, with slope ${formatNumber(line.slope, 3)}; the` : 'The';
  return [
    figure(
      'Actual against predicted',
      plot(x, y, [
        { shape, points },
        guide(...lineWithin(x, y, { slope: 1, intercept: 0 })),
        { shape: 'line', series: 1, points: line ? lineWithin(x, y, line) : [] },
      ]),
      `${dots}${fitted} dashed line is a perfect model.`,
    ),
    figure(
      'Residuals against predicted',
      plot(x, heightAxis('Actual − predicted', [0, ...rangeOf(errors.map(([, error]) => error))]), [
        { shape, points: errors },
        guide([x.domain[0], 0], [x.domain[1], 0]),
      ]),
      `${dots}A curve or a funnel shows where the model is weak.`,
    ),
    figure(
      'Distribution of residuals',
      histogramPlot('Actual − predicted', residuals),
      `${residualSummary(result.best.residuals)} ${leftOut(residuals.outside, 'far value')}`,
    ),
  ];
}
