import type { FitControl, FitResult } from '../types.js';
import type { Checkpoint, LinearModel } from './model.js';
import type { Evaluation } from './objective.js';

export type Position = Pick<Evaluation, 'point' | 'value'>;

/** An iterative method. Its point and its `memory()` are all that a later instance needs to go on with the same bits. */
export interface Optimizer {
  readonly current: Position;
  hasConverged(objectiveHistory: number[]): boolean;
  /** Returns false if no step lowers the objective by more than rounding error. */
  step(): boolean;
  memory(): number[][];
  /** What to report once it has converged, if not the current point. */
  refined?(): Position;
}

export interface Descent {
  point: Float64Array;
  converged: boolean;
  /** The objective at the start, and after each iteration. */
  objectiveHistory: number[];
  checkpoint?: Checkpoint;
}

/** Runs an optimizer until it converges, runs out of iterations or is paused. It always takes a step before pausing. */
export function descend(
  optimizer: Optimizer,
  maxIter: number,
  { shouldPause, resume }: Pick<FitControl<LinearModel>, 'shouldPause' | 'resume'>,
): Descent {
  const objectiveHistory = [...(resume?.checkpoint?.objectiveHistory ?? [optimizer.current.value])];
  const unfinished = (): Descent => ({ point: optimizer.current.point, converged: false, objectiveHistory });
  for (let steps = 0; !optimizer.hasConverged(objectiveHistory); steps++) {
    if (objectiveHistory.length > maxIter) return unfinished();
    if (shouldPause() && steps > 0) {
      const checkpoint = {
        point: [...optimizer.current.point],
        memory: optimizer.memory(),
        objectiveHistory,
      };
      return { ...unfinished(), checkpoint };
    }
    if (!optimizer.step()) break;
    objectiveHistory.push(optimizer.current.value);
  }
  const { point, value } = optimizer.refined?.() ?? optimizer.current;
  return { point, converged: true, objectiveHistory: objectiveHistory.with(-1, value) };
}

export function fitResult(model: LinearModel, descent: Descent): FitResult<LinearModel> {
  const { converged, objectiveHistory, checkpoint } = descent;
  const result = { model, converged, iterations: objectiveHistory.length - 1, objectiveHistory };
  return checkpoint ? { ...result, model: { ...model, checkpoint }, paused: true } : result;
}

const SUFFICIENT_SHARE = 1e-4;
/** A smaller change of the objective, as a share of it, cannot be told from rounding. */
const RESOLUTION = 1e-14;

/**
 * Shortens a step until it gives a fair part of the decrease that `slope`, the derivative along the whole step,
 * promises. Returns undefined once the promise is lost in rounding.
 */
export function backtrack(
  from: Evaluation,
  slope: number,
  visit: (length: number) => Evaluation,
): Evaluation | undefined {
  for (let length = 1; -slope * length > RESOLUTION * from.value && length > RESOLUTION;) {
    const trial = visit(length);
    const change = trial.value - from.value;
    if (change <= SUFFICIENT_SHARE * slope * length) return trial;
    // The least point of the parabola through what is known, kept between a tenth and a half of the last length.
    const share = (-slope * length) / (2 * (change - slope * length));
    length *= share > 0.1 ? Math.min(share, 0.5) : 0.1;
  }
  return undefined;
}
