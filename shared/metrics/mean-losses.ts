// Metrics that are the weighted mean of a loss for each row. They are measured only when a recipe asks for them.
import type { LossTotal } from './log-loss.js';
import type { Metric, MetricParams, Tally } from './metric.js';

interface MeanLoss extends Pick<Metric, 'label' | 'meaning' | 'inTargetUnits' | 'labels' | 'fittedBy'> {
  rowLoss: Metric['rowLoss'];
  /** From the mean loss to the metric, where they differ. */
  ofMean?: (mean: number) => number;
}

function meanLoss({ ofMean = (mean) => mean, ...parts }: MeanLoss): Metric<LossTotal> {
  return {
    ...parts,
    tasks: ['regression'],
    better: 'lower',
    range: [0, Infinity],
    routine: false,
    headlineFor: [],
    tally: {
      name: parts.label,
      start: () => ({ loss: 0, weight: 0 }),
      add(total, { label, prediction, weight, metricParams = {} }) {
        for (let row = 0; row < label.length; row++) {
          const rowWeight = weight ? weight[row] : 1;
          const loss = takes(parts, label[row])
            ? parts.rowLoss(prediction[row], label[row], metricParams)
            : NaN;
          total.loss += rowWeight * loss;
          total.weight += rowWeight;
        }
      },
      finish: (total) => total,
    } satisfies Tally<LossTotal>,
    value: ({ loss, weight }) => ofMean(loss / weight),
  };
}

/** Whether a metric is defined for a row with this label. */
export function takes({ labels }: Pick<Metric, 'labels'>, label: number): boolean {
  return labels === 'any' || label > 0 || (label === 0 && labels === 'of at least 0');
}

const DEFAULT_PARAMS: Required<MetricParams> = { quantile: 0.5, huberDelta: 1, variancePower: 1.5 };

export const pinball = meanLoss({
  label: 'Pinball loss',
  meaning: 'The average error, with too high and too low weighed so that the wanted quantile is best',
  inTargetUnits: true,
  labels: 'any',
  fittedBy: ({ quantile = DEFAULT_PARAMS.quantile }) => ({ lossType: 'quantile', quantile }),
  rowLoss: (predicted, actual, { quantile = DEFAULT_PARAMS.quantile }) =>
    (actual - predicted) * (actual > predicted ? quantile : quantile - 1),
});

export const huber = meanLoss({
  label: 'Huber loss',
  meaning: 'Small errors squared, and large ones only in proportion',
  inTargetUnits: true,
  labels: 'any',
  fittedBy: ({ huberDelta = DEFAULT_PARAMS.huberDelta }) => ({ lossType: 'huber', huberDelta }),
  rowLoss(predicted, actual, { huberDelta = DEFAULT_PARAMS.huberDelta }) {
    const error = Math.abs(actual - predicted);
    return error <= huberDelta ? (error * error) / 2 : huberDelta * (error - huberDelta / 2);
  },
});

/** A deviance has no value for a mean of 0 or less. Such a prediction counts as this, and so costs dearly. */
const MIN_MEAN = 1e-10;

export const poissonDeviance = meanLoss({
  label: 'Poisson deviance',
  meaning: 'The error in a count, where larger counts may vary more',
  inTargetUnits: true,
  labels: 'of at least 0',
  fittedBy: () => ({ lossType: 'poisson' }),
  rowLoss(predicted, actual) {
    const mean = Math.max(predicted, MIN_MEAN);
    return 2 * ((actual > 0 ? actual * Math.log(actual / mean) : 0) - actual + mean);
  },
});

export const tweedieDeviance = meanLoss({
  label: 'Tweedie deviance',
  meaning: 'The error in an amount that is often 0 and otherwise skewed',
  inTargetUnits: true,
  labels: 'of at least 0',
  fittedBy: ({ variancePower = DEFAULT_PARAMS.variancePower }) => ({ lossType: 'tweedie', variancePower }),
  rowLoss(predicted, actual, { variancePower = DEFAULT_PARAMS.variancePower }) {
    const mean = Math.max(predicted, MIN_MEAN);
    const [one, two] = [1 - variancePower, 2 - variancePower];
    return 2 * (actual ** two / (one * two) - (actual * mean ** one) / one + mean ** two / two);
  },
});

export const gammaDeviance = meanLoss({
  label: 'Gamma deviance',
  meaning: 'The error in a positive amount, as a ratio',
  inTargetUnits: false,
  labels: 'above 0',
  fittedBy: () => ({ lossType: 'gamma' }),
  rowLoss(predicted, actual) {
    const ratio = actual / Math.max(predicted, MIN_MEAN);
    return 2 * (ratio - Math.log(ratio) - 1);
  },
});

export const rmsle = meanLoss({
  label: 'RMSLE',
  meaning: 'The typical error in the logarithm of one more than the target',
  inTargetUnits: false,
  labels: 'of at least 0',
  fittedBy: () => ({ transform: 'log1p' }),
  rowLoss: (predicted, actual) => (Math.log1p(Math.max(predicted, 0)) - Math.log1p(actual)) ** 2,
  ofMean: Math.sqrt,
});

export const mape = meanLoss({
  label: 'MAPE',
  meaning: 'The average error as a share of the actual value',
  inTargetUnits: false,
  labels: 'above 0',
  fittedBy: () => ({ transform: 'log', lossType: 'absolute' }),
  rowLoss: (predicted, actual) => Math.abs(actual - predicted) / actual,
});
