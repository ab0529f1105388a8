import { describe, expect, it } from 'vitest';
import { scrambledFiles, signalOf } from '../../shared/registry/signal.js';
import { randomStream } from '../support/training.js';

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

describe('scrambledFiles', () => {
  /** The old rows and then each file's, as [rows, whether their labels go with the predictions]. */
  function check(old: number, files: Record<string, [number, boolean]>, seed = 1) {
    const random = randomStream(seed);
    const [label, prediction]: number[][] = [[], []];
    const addRows = (rows: number, isSound: boolean) =>
      new Uint32Array(rows).map(() => {
        const value = random();
        // One label in fifty is wild.
        label.push(random() < 0.02 ? 1e6 * random() : (isSound ? value : random()) + random());
        return prediction.push(value) - 1;
      });
    addRows(old, true);
    const newRows = new Map(Object.entries(files).map(([file, shape]) => [file, addRows(...shape)]));
    const scored = {
      label: Float64Array.from(label),
      prediction: Float64Array.from(prediction),
      weight: null,
    };
    return scrambledFiles([{ task: 'regression', classCount: 0, ...scored }], newRows);
  }

  it('names the one bad file among good ones', () => {
    expect(check(500, { may: [300, true], june: [300, false], july: [300, true] })).toEqual(['june']);
  });

  it('names small files that are bad together, and any when nothing can be predicted', () => {
    expect(check(500, { a: [60, false], b: [60, false], c: [60, false] })).toEqual(['a', 'b', 'c']);
    expect(check(0, { a: [20, false] })).toEqual(['a']);
  });

  it('passes 300 sound files of any size', () => {
    const files = Array.from({ length: 300 }, (_, rows) => [`file-${rows}`, [rows + 1, true]]);
    expect(check(500, Object.fromEntries(files))).toEqual([]);
  });
});
