import type { LinearModel } from '../../../shared/learners/linear/index.js';
import type { Table } from './tables.js';

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** The design matrix written out in full, column by column, with missing numbers set to the weighted mean. */
export function denseDesign({ problem, set }: Table) {
  const weight = Array.from(set.label, (_, row) => set.weight?.[row] ?? 1);
  const columns = problem.features.flatMap((shape, j) => {
    const cells = [...set.columns[j]];
    if (shape.kind === 'categorical') {
      return Array.from({ length: shape.oneHotLevels }, (_, k) => cells.map((code) => Number(code === k)));
    }
    const known = cells.map((cell, row) => (Number.isNaN(cell) ? 0 : weight[row]));
    const mean = sum(cells.map((cell, row) => (known[row] ? known[row] * cell : 0))) / sum(known);
    return [cells.map((cell) => (Number.isNaN(cell) ? mean : cell))];
  });
  const total = sum(weight);
  const mean = (values: number[]) => sum(values.map((value, row) => value * weight[row])) / total;
  const deviation = (values: number[], form: 'sample' | 'population') => {
    const center = mean(values);
    const divisor = form === 'sample' ? total - sum(weight.map((w) => w * w)) / total : total;
    return Math.sqrt((mean(values.map((value) => (value - center) ** 2)) * total) / divisor);
  };
  return { columns, mean, deviation };
}

/**
 * How far a model is from the optimality conditions of Spark's objective, which are necessary and sufficient. It is
 * worked out from the definition, and shares no code with the learners.
 */
export function optimalityGap(
  data: Table,
  model: LinearModel,
  { regParam = 0, elasticNetParam = 0, fitIntercept = true, standardization = true },
) {
  const { columns, mean, deviation } = denseDesign(data);
  const label = [...data.set.label];
  const { task } = data.problem;
  const scores = model.weights.map((weights, k) =>
    label.map((_, row) => model.intercepts[k] + sum(weights.map((weight, j) => weight * columns[j][row]))),
  );
  const residual = (k: number, row: number) => {
    if (task === 'regression') return scores[0][row] - label[row];
    if (task === 'binary') return 1 / (1 + Math.exp(-scores[0][row])) - label[row];
    return 1 / sum(scores.map((other) => Math.exp(other[row] - scores[k][row]))) - Number(label[row] === k);
  };
  const labelScale = task === 'regression' ? deviation(label, 'population') : 1;
  const spreads = columns.map((column) => deviation(column, task === 'regression' ? 'population' : 'sample'));

  const signs = data.problem.features.flatMap((shape) =>
    shape.kind === 'numeric' ? [shape.monotone ?? 0] : new Array(shape.oneHotLevels).fill(0),
  );

  const gaps = model.weights.flatMap((weights, k) => {
    const residuals = label.map((_, row) => residual(k, row));
    const weightGaps = weights.map((weight, j) => {
      if (spreads[j] < 1e-12) return Math.abs(weight);
      const size = standardization ? spreads[j] : 1;
      const ridge = (regParam * (1 - elasticNetParam) * size * size * weight) / labelScale;
      const slope = mean(residuals.map((value, row) => value * columns[j][row])) + ridge;
      const l1 = regParam * elasticNetParam * size;
      if (signs[j] * weight < 0) return Infinity;
      const pull = signs[j] === 0 ? Math.abs(slope) : -signs[j] * slope;
      const gap = weight === 0 ? Math.max(0, pull - l1) : Math.abs(slope + l1 * Math.sign(weight));
      return gap / spreads[j];
    });
    return [Math.abs(fitIntercept ? mean(residuals) : model.intercepts[k]), ...weightGaps];
  });
  return Math.max(...gaps);
}
