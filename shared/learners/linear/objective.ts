import type { CodedRows } from './coded-rows.js';
import { weightTotals } from './column-stats.js';
import { l1Value, type Penalty } from './penalty.js';
import { RowBlock } from './row-block.js';
import type { ScaledDesign } from './scaled-design.js';
import type { SymmetricMatrix } from './symmetric-matrix.js';

export type Loss = 'squared' | 'logistic' | 'softmax';

export interface Evaluation {
  point: Float64Array;
  /** The mean loss plus the whole penalty. */
  value: number;
  /** Of all but the L1 penalty, as is the Hessian. */
  gradient: Float64Array;
  hessian?: SymmetricMatrix;
}

/** The weighted mean loss of a linear model over some rows, plus a penalty. */
export class Objective {
  readonly totalWeight: number;

  constructor(
    private readonly rows: CodedRows,
    private readonly design: ScaledDesign,
    private readonly loss: Loss,
    readonly penalty: Penalty,
  ) {
    this.totalWeight = weightTotals(rows).total;
  }

  /** One pass over the rows. The softmax loss has no Hessian. */
  evaluate(point: Float64Array, withHessian = false): Evaluation {
    const { design, totalWeight } = this;
    const outputs = point.length / design.size;
    const block = new RowBlock(this.rows, { outputs, gram: withHessian });
    const { at } = block.scratch;
    const slotsOf = (region: number, k: number): Float64Array =>
      block.view(region + k * block.slots * 8, block.slots);

    for (let k = 0; k < outputs; k++)
      design.toSlots(point.subarray(k * design.size), slotsOf(at.coefficients, k));
    let loss = 0;
    block.forEach(() => {
      for (let k = 0; k < outputs; k++) block.score(k);
      loss += this.applyLoss(block, outputs);
      for (let k = 0; k < outputs; k++) block.addSums(k);
      if (withHessian) block.addGram(at.curvatures);
    });

    const gradient = new Float64Array(point.length);
    for (let k = 0; k < outputs; k++) {
      design.fromSlots(slotsOf(at.sums, k), totalWeight, gradient.subarray(k * design.size));
    }
    const hessian = withHessian ? design.hessianFromSlots(block.gram(), totalWeight) : undefined;
    return this.penalize({ point, value: loss / totalWeight, gradient, hessian });
  }

  private applyLoss({ scratch: { kernel, at }, size }: RowBlock, outputs: number): number {
    switch (this.loss) {
      case 'squared':
        return kernel.squaredLoss(at.scores, at.labels, at.weights, at.curvatures, size);
      case 'logistic':
        return kernel.logisticLoss(at.scores, at.labels, at.weights, at.curvatures, size);
      case 'softmax':
        return kernel.softmaxLoss(at.scores, at.labels, at.weights, outputs, size);
    }
  }

  private penalize(evaluation: Evaluation): Evaluation {
    const { point, gradient, hessian } = evaluation;
    const { l1, l2 } = this.penalty;
    evaluation.value += l1Value(l1, point);
    for (let j = 0; j < point.length; j++) {
      evaluation.value += (l2[j] * point[j] * point[j]) / 2;
      gradient[j] += l2[j] * point[j];
      hessian?.add(j, j, l2[j]);
    }
    return evaluation;
  }
}
