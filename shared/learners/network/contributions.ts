// DeepLIFT's rescale rule (Shrikumar, Greenside and Kundaje, 2017). Between the reference and a row, each activation is
// replaced by the straight line through its two values. That leaves a linear map, which gives the row's change in score
// exactly, and so shares it out among the inputs.
import { sum } from '../../arithmetic.js';
import type { Matrix } from '../types.js';
import type { NetworkModel } from './model.js';
import { Scorer } from './scorer.js';
import { byRows, transposed } from './workspace.js';

/** Where a unit's sum has moved less than this, rounding would decide its slope, and what it adds is lost in rounding. */
const LEAST_MOVE = 1e-13;

/** Shape: rows x outputs x (features + 1), the last being the score of the reference. */
export function contributionsOf(model: NetworkModel, matrix: Matrix): Float64Array {
  const scorer = new Scorer(model, matrix.rows);
  const { space, layers, blockRows, width } = scorer;
  // For each layer, the slope of one output in each of its inputs. Shape: block rows x inputs.
  const slopes = layers.map(({ inputs }) => space.reserve(blockRows * inputs));
  const hidden = layers.slice(0, -1);
  const last = layers[hidden.length];
  const features = model.inputs.length;

  space.view(scorer.embedded, width).set(model.reference);
  const bases = scorer.forward(1).map((score) => model.center + model.scale * score);
  const atReference = hidden.map(({ sums, activations, units }) => ({
    sums: space.view(sums, units).slice(),
    activations: space.view(activations, units).slice(),
  }));

  const values = new Float64Array(matrix.rows * last.units * (features + 1));
  scorer.eachBlock(matrix, (first, rows) => {
    scorer.forward(rows);
    const lines = hidden.map(({ sums, activations, units }, index) =>
      lineSlopes(space.view(sums, rows * units), space.view(activations, rows * units), atReference[index]),
    );
    bases.forEach((base, output) => {
      const { weights } = model.layers[hidden.length];
      const top = space.view(slopes[hidden.length], rows * last.inputs);
      for (let i = 0; i < top.length; i++)
        top[i] = model.scale * weights[(i % last.inputs) * last.units + output];
      for (let index = hidden.length - 1; index >= 0; index--) {
        const { inputs, units, weights } = hidden[index];
        const above = space.view(slopes[index + 1], rows * units);
        for (let i = 0; i < above.length; i++) above[i] *= lines[index][i];
        space.multiply(
          byRows(slopes[index + 1], units),
          transposed(weights, units),
          [rows, units, inputs],
          slopes[index],
        );
      }

      const [embedded, slope] = [scorer.embedded, slopes[0]].map((at) => space.view(at, rows * width));
      for (let row = 0, i = 0; row < rows; row++) {
        const start = ((first + row) * last.units + output) * (features + 1);
        for (let feature = 0, lane = 0; feature < features; feature++) {
          for (const end = lane + model.inputs[feature].width; lane < end; lane++, i++) {
            values[start + feature] += slope[i] * (embedded[i] - model.reference[lane]);
          }
        }
        values[start + features] = base;
      }
    });
  });
  return values;
}

function lineSlopes(
  sums: Float64Array,
  activations: Float64Array,
  from: { sums: Float64Array; activations: Float64Array },
): Float64Array {
  const slopes = new Float64Array(sums.length);
  for (let i = 0; i < sums.length; i++) {
    const unit = i % from.sums.length;
    const move = sums[i] - from.sums[unit];
    if (Math.abs(move) > LEAST_MOVE) slopes[i] = (activations[i] - from.activations[unit]) / move;
  }
  return slopes;
}

/** The mean of what the first layer takes in from these rows. */
export function referenceFor(model: NetworkModel, matrix: Matrix): Float32Array {
  const scorer = new Scorer(model, matrix.rows);
  const totals = new Float64Array(scorer.width);
  scorer.eachBlock(matrix, (_, rows) => {
    const embedded = scorer.space.view(scorer.embedded, rows * totals.length);
    for (let i = 0; i < embedded.length; i++) totals[i % totals.length] += embedded[i];
  });
  return Float32Array.from(totals, (total) => total / matrix.rows);
}

/** Each feature's share of the deviations of the contributions over these rows. */
export function importanceOn(model: NetworkModel, matrix: Matrix): number[] {
  const values = contributionsOf({ ...model, scale: 1 }, matrix);
  const perRow = values.length / matrix.rows;
  const spreads = new Array<number>(model.inputs.length + 1).fill(0);
  for (let cell = 0; cell < perRow; cell++) {
    let [total, squares] = [0, 0];
    for (let i = cell; i < values.length; i += perRow) {
      // Measured from the first row, so that a constant has no deviation at all.
      const offset = values[i] - values[cell];
      total += offset;
      squares += offset * offset;
    }
    spreads[cell % spreads.length] += Math.sqrt(Math.max(0, squares - (total * total) / matrix.rows));
  }
  spreads.pop();
  const total = sum(spreads);
  return spreads.map((spread) => (total > 0 ? spread / total : 0));
}
