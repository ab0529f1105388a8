import { mix, toUnit } from '../../hash.js';
import type { Matrix, Task } from '../types.js';
import { indexes, type Examples } from './examples.js';
import type { Embedding } from './inputs.js';
import { inputWidth, tableLayout, type NetworkModel } from './model.js';
import { byRows, transposed, Workspace, type Address } from './workspace.js';

const FLOAT = Float32Array.BYTES_PER_ELEMENT;
const LOSSES = { regression: 'squaredLoss', binary: 'logisticLoss', multiclass: 'softmaxLoss' } as const;
/** The arrays of the weights' shape, in the order in which the kernel's `adamStep` expects them. */
const PLANES = ['weights', 'gradients', 'means', 'squares', 'average'] as const;
type Plane = (typeof PLANES)[number];

/** What the newest gradient counts in Adam's running means: 1 - beta1 and 1 - beta2. */
const MEAN_SHARE = 0.1;
const SQUARE_SHARE = 0.02;
/** The deviation of a unit's first sums, for inputs with a deviation of 1. It takes them into the bend of the activation. */
const FIRST_SPREAD = 2;
/** A layer with so many inputs learns at the rate as given. One with more takes smaller steps, as they add up. */
const PLAIN_INPUTS = 128;

const wholeVectors = (count: number): number => Math.ceil(count / 4) * 4;

/** share / (1 - (1 - share)^step), which does Adam's bias correction. The host's `**` may round otherwise elsewhere. */
function unbiased(share: number, step: number): number {
  let power = 1;
  for (let base = 1 - share, rest = step; rest > 0; rest >>= 1, base *= base) if (rest & 1) power *= base;
  return share / (1 - power);
}

interface TrainedLayer {
  inputs: number;
  units: number;
  /** Where its weights start in a plane. */
  first: number;
  /** Batch rows x units: the activations, and on the way back the gradients of the sums. */
  values: Address;
  /** Batch rows x units: the derivatives of the activations. */
  slopes: Address;
}

export interface StepRates {
  /** From 1. */
  step: number;
  stepSize: number;
  weightDecay: number;
  /** What the new weights count in their running average. */
  averageShare: number;
}

/** A network in training, in the kernel's memory. A plane holds the embedding's weights, then each layer's. */
export class Trainer {
  private readonly space: Workspace<Float32Array>;
  private readonly layers: TrainedLayer[];
  private readonly size: number;
  private readonly at: Record<
    'state' | 'tables' | 'layout' | 'places' | 'labels' | 'weights' | 'smoothing' | 'embedded' | 'one',
    Address
  >;

  /** @param units Of each layer, the last included. */
  constructor(
    private readonly task: Task,
    private readonly embedding: Embedding,
    units: number[],
    private readonly batchRows: number,
  ) {
    const { inputs } = embedding;
    const sizes = [inputWidth(inputs), ...units];
    const space = (this.space = new Workspace<Float32Array>(Float32Array, Math.max(batchRows, ...sizes)));
    let size = wholeVectors(embedding.size);
    this.layers = units.map((units, index) => {
      const first = size;
      size += wholeVectors((sizes[index] + 1) * units);
      const [values, slopes] = [space.reserve(batchRows * units), space.reserve(batchRows * units)];
      return { inputs: sizes[index], units, first, values, slopes };
    });
    this.size = size;
    this.at = {
      state: space.reserve(PLANES.length * size),
      tables: space.reserve(embedding.size),
      layout: space.holdIntegers(tableLayout(inputs)),
      places: space.reserve(batchRows * inputs.length),
      labels: space.reserve(batchRows),
      weights: space.reserve(batchRows),
      smoothing: space.reserve(1 + units[units.length - 1]),
      embedded: space.reserve(batchRows * sizes[0]),
      one: space.hold([1]),
    };
  }

  /** A view of all the planes, which is all that lasts from step to step. */
  get state(): Float32Array {
    return this.space.view(this.at.state, PLANES.length * this.size);
  }

  plane(name: Plane): Float32Array {
    return this.space.view(this.address(name), this.size);
  }

  /** The last layer starts with only its biases, so the first prediction is the baseline's. */
  initialize(sample: Matrix, biases: number[], key: number): void {
    let draws = 0;
    const random = (): number => 2 * toUnit(mix(key, draws++)) - 1;
    const weights = this.plane('weights');
    this.embedding.initialize(weights, sample, random);
    this.layers.forEach(({ inputs, units, first }, index) => {
      if (index === this.layers.length - 1) return weights.set(biases, first + inputs * units);
      const bound = FIRST_SPREAD * Math.sqrt(3 / inputs);
      for (let i = 0; i < inputs * units; i++) weights[first + i] = bound * random();
      for (let i = 0; i < units; i++) weights[first + inputs * units + i] = random();
    });
    this.plane('average').set(weights);
  }

  /** Fills the plane of gradients for the mean loss of these rows, and gives that loss. */
  findGradients(examples: Examples, batch: Int32Array, dropout: number, key: number): number {
    const { space, layers, at, embedding } = this;
    const rows = batch.length;
    embedding.toTables(this.plane('weights'), space.view(at.tables, embedding.size));
    const loss = this.forward('weights', examples, batch, rows, dropout, key);

    for (let index = layers.length - 1; index >= 0; index--) {
      const { inputs, units, first, values } = layers[index];
      const below = layers[index - 1]?.values ?? at.embedded;
      const gradients = this.address('gradients', first);
      const ones = { at: at.one, rowStep: 0, columnStep: 0 };
      space.multiply(transposed(below, inputs), byRows(values, units), [inputs, rows, units], gradients);
      space.multiply(ones, byRows(values, units), [1, rows, units], gradients + inputs * units * FLOAT);
      space.multiply(
        byRows(values, units),
        transposed(this.address('weights', first), units),
        [rows, units, inputs],
        below,
      );
      if (index > 0) space.kernel.scaleEach(below, layers[index - 1].slopes, rows * inputs);
    }
    const gradients = this.plane('gradients').fill(0, 0, embedding.size);
    space.kernel.addEmbeddingGradients(
      at.places,
      rows,
      at.layout,
      embedding.inputs.length,
      gradients.byteOffset,
      at.embedded,
    );
    embedding.toWeightGradients(gradients);
    return loss;
  }

  /** Moves the weights against their gradients. */
  update({ step, stepSize, weightDecay, averageShare }: StepRates): void {
    const shares = [unbiased(MEAN_SHARE, step), unbiased(SQUARE_SHARE, step), averageShare] as const;
    const move = (first: number, count: number, rate: number): void =>
      this.space.kernel.adamStep(
        this.address('weights', first),
        count,
        this.size * FLOAT,
        rate * stepSize,
        weightDecay * stepSize,
        ...shares,
      );
    move(0, this.embedding.size, 1);
    for (const { inputs, units, first } of this.layers) {
      move(first, (inputs + 1) * units, Math.sqrt(PLAIN_INPUTS / inputs));
    }
  }

  /** The mean loss of the averaged weights, without dropout. */
  lossOn(examples: Examples): number {
    const { embedding, batchRows } = this;
    embedding.toTables(this.plane('average'), this.space.view(this.at.tables, embedding.size));
    const rows = indexes(examples.rows);
    let loss = 0;
    for (let first = 0; first < rows.length; first += batchRows) {
      loss += this.forward('average', examples, rows.subarray(first, first + batchRows), rows.length, 0, 0);
    }
    return loss;
  }

  /** A copy of a plane, in the form that a model stores. */
  toStored(weights: Float32Array): Pick<NetworkModel, 'tables' | 'layers'> {
    const tables = new Float32Array(this.embedding.size);
    this.embedding.toTables(weights, tables);
    const layers = this.layers.map(({ inputs, units, first }) => ({
      units,
      weights: weights.slice(first, first + (inputs + 1) * units),
    }));
    return { tables, layers };
  }

  /** Gives the batch's part of a mean loss over `allRows`, and leaves its gradients in the last layer's values. */
  private forward(
    plane: Plane,
    examples: Examples,
    batch: Int32Array,
    allRows: number,
    dropout: number,
    key: number,
  ): number {
    const { space, layers, at } = this;
    const rows = batch.length;
    const features = this.embedding.inputs.length;
    const places = space.view(at.places, rows * features);
    const [labels, weights] = [space.view(at.labels, rows), space.view(at.weights, rows)];
    for (let i = 0; i < rows; i++) {
      const row = batch[i];
      places.set(examples.places.subarray(row * features, (row + 1) * features), i * features);
      labels[i] = examples.labels[row];
      weights[i] = examples.weights[row] / allRows;
    }

    space.view(at.smoothing, examples.smoothing.length).set(examples.smoothing);
    space.kernel.embedFloats(at.places, rows, at.layout, features, at.tables, at.embedded);
    let from = at.embedded;
    layers.forEach(({ inputs, units, first, values, slopes }, index) => {
      const own = this.address(plane, first);
      space.multiply(
        byRows(from, inputs),
        byRows(own, units),
        [rows, inputs, units],
        values,
        own + inputs * units * FLOAT,
      );
      if (index < layers.length - 1)
        space.kernel.activate(values, slopes, rows * units, dropout, mix(key, index));
      from = values;
    });
    return space.kernel[LOSSES[this.task]](
      from,
      at.labels,
      at.weights,
      rows,
      at.smoothing,
      layers[layers.length - 1].units,
    );
  }

  private address(plane: Plane, first = 0): Address {
    return this.at.state + (PLANES.indexOf(plane) * this.size + first) * FLOAT;
  }
}
