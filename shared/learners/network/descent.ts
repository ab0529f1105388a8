// The steps of a fit: which rows each takes, how long it is, and which weights are kept.
import { mix } from '../../hash.js';
import { indexes, shuffle, type Examples } from './examples.js';
import type { Progress } from './model.js';
import type { NetworkParams } from './params.js';
import type { Trainer } from './trainer.js';

/** The learning rate rises in a straight line for this share of the steps, and falls to 0 over the rest. */
const WARM_UP = 0.2;
/** What is judged and kept is a running average of the weights, over about this share of the steps so far. */
const AVERAGED = 0.05;
/** A fit ends once this share of its steps has brought no weights to keep. */
const PATIENCE = 0.25;
/** How often in a fit the held-out rows are scored, and how many of them for each row trained on in between. */
const CHECKS = 40;
const CHECKED_SHARE = 0.4;
const MIN_CHECKED_ROWS = 1000;
/** Later weights are preferred unless they do worse by more than the loss of so many average rows, which chance explains. */
const LEEWAY_ROWS = 2;

export interface Schedule {
  batchRows: number;
  stepsPerEpoch: number;
  steps: number;
}

/** Each epoch leaves out the rows that do not fill a batch, and these are others every time. */
export function scheduleFor(rows: number, { batchSize, maxEpochs, maxSteps }: NetworkParams): Schedule {
  const batchRows = Math.min(batchSize, rows);
  const stepsPerEpoch = Math.floor(rows / batchRows);
  return { batchRows, stepsPerEpoch, steps: Math.min(maxSteps, maxEpochs * stepsPerEpoch) };
}

/** The most held-out rows to use, so that scoring them stays a small part of the fit. */
export function checkedRows({ steps, batchRows }: Schedule): number {
  return Math.max(MIN_CHECKED_ROWS, Math.ceil((CHECKED_SHARE * steps * batchRows) / CHECKS));
}

interface Descent {
  trainer: Trainer;
  examples: Examples;
  /** The held-out rows, if any. */
  checks: Examples;
  schedule: Schedule;
  params: NetworkParams;
  keyOf: (choice: 'order' | 'dropout') => number;
}

export function descend(
  { trainer, examples, checks, schedule: { steps, stepsPerEpoch, batchRows }, params, keyOf }: Descent,
  earlier: Progress | undefined,
  shouldPause: () => boolean,
): Omit<Progress, 'state'> & { paused: boolean } {
  let { step, best } = earlier ?? { step: 0, best: undefined };
  const stepsPerCheck = Math.ceil(steps / CHECKS);
  let order: Int32Array | undefined;
  for (;;) {
    const batch = step % stepsPerEpoch;
    if (batch === 0 || !order) order = shuffle(indexes(examples.rows), mix(keyOf('order'), step - batch));
    const rows = order.subarray(batch * batchRows, (batch + 1) * batchRows);
    trainer.findGradients(examples, rows, params.dropout, mix(keyOf('dropout'), step));
    const done = (step++ + 0.5) / steps;
    trainer.update({
      step,
      stepSize: params.stepSize * Math.min(done / WARM_UP, (1 - done) / (1 - WARM_UP)),
      weightDecay: params.weightDecay,
      averageShare: Math.min(1, 1 / (AVERAGED * step)),
    });

    if (checks.rows > 0 && (steps - step) % stepsPerCheck === 0) {
      const loss = trainer.lossOn(checks);
      const least = Math.min(loss, best?.loss ?? Infinity);
      if (loss <= least * (1 + LEEWAY_ROWS / checks.rows))
        best = { step, loss: least, weights: trainer.plane('average').slice() };
    }
    if (step === steps || (best && step - best.step >= PATIENCE * steps))
      return { step, best, paused: false };
    if (shouldPause()) return { step, best, paused: true };
  }
}
