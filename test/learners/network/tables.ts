import { mixedTable } from '../trees/tables.js';

export const TASKS = ['regression', 'binary', 'multiclass'];

/** Synthetic rows with numbers, a category and missing cells, as values. */
export function valueTable(task, options = {}) {
  const { problem, set, matrix } = mixedTable(task, options);
  return { problem, set: { ...set, ...matrix } };
}

/** Half the squared error, or the log loss. */
export function meanLoss({ task, classCount }, predictions, { label, weight }) {
  let [total, weights] = [0, 0];
  label.forEach((actual, row) => {
    const loss = {
      regression: () => (predictions[row] - actual) ** 2 / 2,
      binary: () => -Math.log(actual === 1 ? predictions[row] : 1 - predictions[row]),
      multiclass: () => -Math.log(predictions[row * classCount + actual]),
    }[task]();
    total += (weight?.[row] ?? 1) * loss;
    weights += weight?.[row] ?? 1;
  });
  return total / weights;
}
