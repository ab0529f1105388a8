import { LINKS } from '../links.js';
import type { Matrix, Problem } from '../types.js';
import { inputWidth, placeOf, tableLayout, type NetworkModel } from './model.js';
import { byRows, Workspace, type Address } from './workspace.js';

/** Rows are scored in blocks whose layers stay in cache. */
const BLOCK_ROWS = 64;

export interface ScoredLayer {
  inputs: number;
  units: number;
  weights: Address;
  /** Block rows x units, before and after the activation. */
  sums: Address;
  activations: Address;
}

/** Runs a stored network in double precision, as its ONNX form does. */
export class Scorer {
  readonly space: Workspace<Float64Array>;
  readonly blockRows: number;
  /** What the first layer takes in. Shape: block rows x `width`. */
  readonly embedded: Address;
  readonly width: number;
  readonly layers: ScoredLayer[];
  private readonly places: Address;
  private readonly layout: Address;
  private readonly tables: Address;

  constructor(
    private readonly model: NetworkModel,
    rows: number,
  ) {
    this.blockRows = Math.max(1, Math.min(rows, BLOCK_ROWS));
    this.width = inputWidth(model.inputs);
    const sizes = [this.width, ...model.layers.map(({ units }) => units)];
    const space = (this.space = new Workspace<Float64Array>(Float64Array, Math.max(...sizes)));
    this.places = space.reserve(this.blockRows * model.inputs.length);
    this.layout = space.holdIntegers(tableLayout(model.inputs));
    this.tables = space.hold(model.tables);
    this.embedded = space.reserve(this.blockRows * this.width);
    this.layers = model.layers.map(({ units, weights }, index) => ({
      inputs: sizes[index],
      units,
      weights: space.hold(weights),
      sums: space.reserve(this.blockRows * units),
      activations: space.reserve(this.blockRows * units),
    }));
  }

  /** Fills `embedded` with one block of rows after another. */
  eachBlock({ rows, columns }: Matrix, visit: (first: number, count: number) => void): void {
    const { inputs } = this.model;
    const places = this.space.view(this.places, this.blockRows * inputs.length);
    for (let first = 0; first < rows; first += this.blockRows) {
      const count = Math.min(this.blockRows, rows - first);
      inputs.forEach((input, feature) => {
        const column = columns[feature];
        for (let row = 0; row < count; row++)
          places[row * inputs.length + feature] = placeOf(input, column[first + row]);
      });
      this.space.kernel.embedDoubles(
        this.places,
        count,
        this.layout,
        inputs.length,
        this.tables,
        this.embedded,
      );
      visit(first, count);
    }
  }

  /** Takes `embedded` through the layers, and gives a view of the last one's sums. */
  forward(rows: number): Float64Array {
    const { space, layers } = this;
    const last = layers[layers.length - 1];
    let from = this.embedded;
    for (const layer of layers) {
      const { inputs, units, weights, sums, activations } = layer;
      const biases = weights + inputs * units * Float64Array.BYTES_PER_ELEMENT;
      space.multiply(byRows(from, inputs), byRows(weights, units), [rows, inputs, units], sums, biases);
      if (layer !== last) space.kernel.activateDoubles(sums, activations, rows * units);
      from = activations;
    }
    return space.view(last.sums, rows * last.units);
  }
}

export function predict(model: NetworkModel, _problem: Problem, matrix: Matrix): Float64Array {
  const outputs = model.layers[model.layers.length - 1].units;
  const scores = new Float64Array(matrix.rows * outputs);
  const scorer = new Scorer(model, matrix.rows);
  scorer.eachBlock(matrix, (first, count) => scores.set(scorer.forward(count), first * outputs));
  for (let i = 0; i < scores.length; i++) scores[i] = model.center + model.scale * scores[i];
  LINKS[model.link].apply(scores, outputs);
  return scores;
}
