import { formatPercent } from '../../arithmetic.js';
import { heightAxis, linearAxis } from '../charts/axis.js';
import { plot, type Point } from '../charts/plot.js';
import { barChart } from '../charts/rows.js';
import { formatNumber, formatShare } from '../format.js';
import type { Html } from '../html.js';
import { figure } from '../layout.js';
import type { RangeDiagnostics } from '../types.js';

/** @param wanted The coverage that the recipe asked for. */
export function rangeFigures({ sample, byWidth }: RangeDiagnostics, wanted: number): Html[] {
  const bars = sample.flatMap(({ lower, upper }, i): Point[] => [
    [i + 0.85, lower],
    [i + 1.15, upper],
  ]);
  const dots = (isInside: boolean): Point[] =>
    sample.flatMap(({ lower, upper, actual }, i): Point[] =>
      (lower <= actual && actual <= upper) === isInside ? [[i + 1, actual]] : [],
    );
  return [
    figure(
      'Ranges of some test rows',
      plot(
        linearAxis('Rows, by prediction', [0, sample.length + 1], { tight: true, whole: true }),
        heightAxis(
          'Target',
          sample.flatMap(({ lower, upper, actual }) => [lower, upper, actual]),
        ),
        [
          { shape: 'columns', points: bars, series: 5, name: 'Range' },
          { shape: 'dots', points: dots(true), size: 4, name: 'Inside' },
          { shape: 'dots', points: dots(false), size: 5, series: 1, name: 'Outside' },
        ],
      ),
    ),
    figure(
      'Coverage by width',
      barChart(
        byWidth.map(({ meanWidth, coverage }) => ({
          label: `About ${formatNumber(meanWidth, 2)} wide`,
          value: coverage ?? NaN,
          text: formatShare(coverage),
        })),
        1,
      ),
      `The test rows, from the narrowest ranges to the widest. Each group should be near ${formatPercent(wanted)}.`,
    ),
  ];
}
