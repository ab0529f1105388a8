import type { MetricName } from '../../metrics/types.js';
import type { SegmentResult } from '../../evaluation/answer-results.js';
import type { ModelResult } from '../../runs/types.js';
import { clip, formatCount, formatScore, formatShare, METRIC_LABELS, NO_VALUE } from '../format.js';
import { headlineMetrics } from '../headline.js';
import { html, type Content } from '../html.js';
import { note, table, type TableColumn } from '../layout.js';

function columnsFor(result: ModelResult): TableColumn<SegmentResult>[] {
  const { metric, best, interval } = result;
  const score = (name: MetricName, value: number | null | undefined): string =>
    formatScore(name, value, best.test[name] ?? value);
  const others = headlineMetrics(result).filter((name) => name !== metric);
  return [
    { heading: 'Rows', kind: 'number', cell: ({ rows }) => formatCount(rows) },
    {
      heading: METRIC_LABELS[metric],
      kind: 'number',
      cell: ({ metrics }) => html`<b>${score(metric, metrics[metric])}</b>`,
    },
    {
      heading: '95% interval',
      kind: 'number',
      optional: true,
      cell: ({ intervals }) => intervals[metric]?.map((end) => score(metric, end)).join(' to ') ?? NO_VALUE,
    },
    ...others.map((name): TableColumn<SegmentResult> => ({
      heading: METRIC_LABELS[name],
      kind: 'number',
      optional: true,
      cell: ({ metrics }) => score(name, metrics[name]),
    })),
    ...(interval
      ? [
          {
            heading: 'Coverage',
            kind: 'number' as const,
            cell: ({ coverage }: SegmentResult) => formatShare(coverage),
          },
        ]
      : []),
  ];
}

/** One table for each of the recipe's segment columns. */
export function segmentTables(result: ModelResult): Content {
  const { segments = [], rows } = result;
  return [...new Set(segments.map(({ column }) => column))].map((column) => {
    const own = segments.filter((segment) => segment.column === column);
    const counted = own.reduce((count, segment) => count + segment.rows, 0);
    return html`<h3>By ${clip(column)}</h3>
      ${counted < rows.test && note(`From a sample of ${formatCount(counted)} test rows.`)}
      ${table(own, [{ heading: clip(column, 40), kind: 'name', cell: ({ value }) => clip(value, 60) }, ...columnsFor(result)])}`;
  });
}
