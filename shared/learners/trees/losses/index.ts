import { UserError } from '../../../errors.js';
import type { Problem, TrainingSet } from '../../types.js';
import { absolute } from './absolute.js';
import { logistic, softmax } from './log-loss.js';
import { squared } from './squared.js';
import type { Loss } from './types.js';

/** Every loss, by the name that `lossType` uses. The first that suits a task is its default. */
export const LOSSES = { squared, absolute, logistic, softmax } satisfies Record<string, Loss>;

export type LossName = keyof typeof LOSSES;
export const LOSS_NAMES = Object.keys(LOSSES) as LossName[];

/** The loss that was asked for, or else the task's default, among those that a learner offers. */
export function lossNameFor<Name extends LossName>(
  { task }: Problem,
  asked: Name | undefined,
  offered: readonly Name[],
): Name {
  const suitable = offered.filter((name) => LOSSES[name].tasks.includes(task));
  if (asked === undefined || suitable.includes(asked)) return asked ?? suitable[0];
  throw new UserError(
    'bad-parameter',
    `lossType "${asked}" does not suit a ${task} target. Use ${suitable.join(' or ')}.`,
  );
}

export function checkLabels(name: LossName, { label, rows }: TrainingSet<Uint8Array>): void {
  const fault = LOSSES[name].checkLabels(label.subarray(0, rows));
  if (fault === null) return;
  throw new UserError('bad-label', `lossType "${name}" ${fault}. Filter the rows, or use another loss.`);
}
