import type * as z from 'zod';
import { UserError } from '../../../errors.js';
import type { Problem, TrainingSet } from '../../types.js';
import { huber } from './huber.js';
import { logistic, softmax } from './log-loss.js';
import { absolute, quantile } from './pinball.js';
import { squared } from './squared.js';
import { gamma, poisson, tweedie } from './tweedie.js';

/** Every loss, by the name that `lossType` uses. The first that suits a task is its default. */
export const LOSSES = { squared, absolute, huber, quantile, poisson, tweedie, gamma, logistic, softmax };

export type LossName = keyof typeof LOSSES;
export const LOSS_NAMES = Object.keys(LOSSES) as LossName[];

type LossParamName = { [Name in LossName]: keyof (typeof LOSSES)[Name]['params'] }[LossName];
/** The parameters of all losses together. */
export const LOSS_PARAMS = Object.fromEntries(
  Object.values(LOSSES).flatMap(({ params }) => Object.entries(params)),
) as Record<LossParamName, z.ZodOptional<z.ZodNumber>>;

/** The loss that was asked for, or else the task's default, among those that a learner offers. */
export function lossNameFor<Name extends LossName>(
  { task }: Problem,
  asked: Name | undefined,
  offered: readonly Name[],
): Name {
  const suitable = offered.filter((name) => LOSSES[name].tasks.includes(task));
  if (asked === undefined || suitable.includes(asked)) return asked ?? suitable[0];
  const choices = suitable.join(', ').replace(/, (\w+)$/, ' or $1');
  throw new UserError('bad-parameter', `lossType "${asked}" does not suit a ${task} target. Use ${choices}.`);
}

/** A loss's parameter without any `lossType` is an oversight. Beside another one it may be part of a grid. */
export function checkLossParams(given: Partial<Record<LossParamName | 'lossType', unknown>>): void {
  if (given.lossType !== undefined) return;
  for (const [name, { params }] of Object.entries(LOSSES)) {
    const stray = (Object.keys(params) as LossParamName[]).find((param) => given[param] !== undefined);
    if (stray === undefined) continue;
    throw new UserError(
      'bad-parameter',
      `${stray} has no effect on the default loss. Add lossType: ${name}.`,
    );
  }
}

export function checkLabels(name: LossName, set: TrainingSet<Uint8Array>): void {
  const fault = set.rows === 0 ? null : LOSSES[name].checkLabels(set.label.subarray(0, set.rows));
  if (fault === null) return;
  throw new UserError('bad-label', `lossType "${name}" ${fault}. Filter the rows, or use another loss.`);
}
