import { formatThreshold } from '../answer-text.js';
import { linearAxis, unitAxis } from '../charts/axis.js';
import { guide, plot, type Mark } from '../charts/plot.js';
import { formatShare, METRIC_LABELS } from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { figure, table } from '../layout.js';
import type { BinaryDiagnostics, ThresholdScores } from '../types.js';

const SHOWN = ['precision', 'recall', 'f1'] as const;

/** @param inUse The model's own threshold. */
export function thresholdFigures({ thresholds, choices }: BinaryDiagnostics, inUse: number): Html[] {
  const lines = SHOWN.map((metric, series): Mark => ({
    shape: 'line',
    series,
    name: METRIC_LABELS[metric],
    points: thresholds.map((row) => [row.threshold, row[metric] ?? NaN]),
  }));
  const axis = linearAxis('Threshold', [0, thresholds[1].threshold * thresholds.length]);
  const isOnAxis = inUse >= 0 && inUse <= axis.domain[1];
  const marked = ({ threshold }: ThresholdScores, text: string): Content =>
    threshold === inUse ? html`<b>${text}</b>` : text;
  const columns = (['flagged', ...SHOWN] as const).map((key) => ({
    heading: key === 'flagged' ? 'Flagged' : METRIC_LABELS[key],
    kind: 'number' as const,
    cell: (row: ThresholdScores) => marked(row, formatShare(row[key])),
  }));
  return [
    figure(
      'Metrics by threshold',
      plot(axis, unitAxis('Score'), isOnAxis ? [guide([inUse, 0], [inUse, 1]), ...lines] : lines),
      isOnAxis ? 'The dashed line is the threshold in use.' : undefined,
    ),
    figure(
      'Choosing a threshold',
      table(choices, [
        { heading: 'Above', cell: (row) => marked(row, formatThreshold(row.threshold)) },
        ...columns,
      ]),
      `Predictions use ${formatThreshold(inUse)}, in bold. For another, set "decision" in the recipe.`,
    ),
  ];
}
