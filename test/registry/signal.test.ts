import { describe, expect, it } from 'vitest';
import { signalOf } from '../../shared/registry/signal.js';

const orders = (items: number[]): number[][] =>
  items.length === 0
    ? [[]]
    : items.flatMap((item, i) => orders(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));

describe('signalOf', () => {
  const rows = Uint32Array.of(0, 1, 2, 3, 4);
  const probabilities = [0.7, 0.2, 0.1, 0.1, 0.1, 0.8, 0.3, 0.4, 0.3, 0.5, 0.5, 0, 0.2, 0.6, 0.2];

  it.each([
    ['regression', 0, [3, -1, 4, 1, 50], [2, 0, 7, 1, 8]],
    ['binary', 2, [0, 0, 0, 1, 1], [0.1, 0.5, 0.2, 0.9, 0.4]],
    ['multiclass', 3, [0, 2, 1, 0, 0], probabilities],
  ] as const)(
    'has mean 0 and variance 1 over all orders of the labels, for %s',
    (task, classCount, labels, scores) => {
      const signals = orders([...labels]).map((label) =>
        signalOf(
          {
            task,
            classCount,
            label: Float64Array.from(label),
            prediction: Float64Array.from(scores),
            weight: null,
          },
          rows,
        ),
      );
      const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
      expect(mean(signals)).toBeCloseTo(0, 12);
      expect(mean(signals.map((signal) => signal ** 2))).toBeCloseTo(1, 12);
      expect(signals[0]).toBeGreaterThan(1);
    },
  );
});
