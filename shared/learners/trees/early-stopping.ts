import type { TrainingSet } from '../types.js';
import type { Grower } from './grower.js';
import { view } from './kernel.js';
import type { RowState } from './losses/types.js';

/** Fewer held-out rows than this say too little to stop on, and the fit cannot spare them. */
const MIN_ROWS = 10;

/** The rows to hold out: none when there would be too few on either side. */
export function heldOutRows({ rows, stoppingRows, weight }: TrainingSet<Uint8Array>): Int32Array {
  const heldOut: number[] = [];
  let others = 0;
  for (let row = 0; row < rows; row++) {
    if (weight !== null && !(weight[row] > 0)) continue;
    if (stoppingRows[row] === 1) heldOut.push(row);
    else others++;
  }
  return Int32Array.from(Math.min(heldOut.length, others) >= MIN_ROWS ? heldOut : []);
}

/** Follows the loss on held-out rows, round by round. */
export class EarlyStopping {
  bestRounds = 0;
  private rounds = 0;
  private bestLoss = Infinity;

  constructor(
    private readonly grower: Grower,
    private readonly state: RowState,
    private readonly heldOut: Int32Array,
    private readonly patience: number,
  ) {}

  endRound(): void {
    const loss = this.loss();
    this.rounds++;
    if (loss < this.bestLoss || this.rounds === 1) {
      this.bestLoss = loss;
      this.bestRounds = this.rounds;
    }
  }

  isDue(): boolean {
    return this.rounds - this.bestRounds >= this.patience;
  }

  private loss(): number {
    const { grower, state, heldOut } = this;
    const { kernel, set } = grower;
    const lossOf = state.rowLosses();
    const weight = grower.weights === 0 ? null : view(kernel, Float32Array, grower.weights, set.rows);
    let sum = 0;
    for (let i = 0; i < heldOut.length; i++) {
      const row = heldOut[i];
      sum += lossOf(row) * (weight === null ? 1 : weight[row]);
    }
    return sum;
  }
}
