import * as z from 'zod';
import { UserError } from '../errors.js';
import type { SingleModel } from './fitted.js';
import { SHIFTS, TRANSFORM_NAMES, untransform, type TransformName } from './transformed.js';
import type { FitControl, FitResult, Learner, Params, Problem, TrainingSet } from './types.js';

type AnyLearner = Learner<Params, SingleModel>;
type AnySet = TrainingSet<Uint8Array | Float64Array>;

const transformParam = z
  .enum(['none', ...TRANSFORM_NAMES])
  .optional()
  .describe("For numbers: fit to the target's logarithm, and answer in the target's units.");

function transformIn({ transform }: Params, { task }: Problem): TransformName | undefined {
  const name = TRANSFORM_NAMES.find((known) => known === transform);
  if (name === undefined || task === 'regression') return name;
  throw new UserError(
    'bad-parameter',
    `transform is only for numbers, and this is a ${task} target. Remove it.`,
  );
}

/** A learner may keep what it has prepared for as long as a set lives, so the same set must come back. */
const transformedSets = new WeakMap<AnySet, Partial<Record<TransformName, AnySet>>>();

function transformSet<Set extends AnySet>(set: Set, transform: TransformName | undefined): Set {
  if (transform === undefined) return set;
  const logarithm = (value: number): number => {
    if (value >= 0 && value + SHIFTS[transform] > 0) return Math.log(value + SHIFTS[transform]);
    const remedy = value === 0 ? 'Use log1p.' : 'Filter those rows, or remove it.';
    throw new UserError('bad-label', `transform "${transform}" cannot take the target ${value}. ${remedy}`);
  };
  const known = transformedSets.get(set) ?? {};
  transformedSets.set(set, known);
  return (known[transform] ??= { ...set, label: set.label.map(logarithm) }) as Set;
}

const unwrap = (model: SingleModel): SingleModel => (model.kind === 'transformed' ? model.model : model);

function wrap(model: SingleModel, transform: TransformName | undefined): SingleModel {
  return transform === undefined || model.kind === 'transformed'
    ? model
    : { kind: 'transformed', transform, model };
}

const wrapLike = (like: SingleModel, model: SingleModel): SingleModel =>
  wrap(model, like.kind === 'transformed' ? like.transform : undefined);

const inward = (control: FitControl<SingleModel>): FitControl<SingleModel> => ({
  ...control,
  resume: control.resume && unwrap(control.resume),
});

function fitOf<Set extends AnySet>(learner: {
  fit(problem: Problem, set: Set, params: Params, control: FitControl<SingleModel>): FitResult<SingleModel>;
}): (typeof learner)['fit'] {
  return (problem, set, params, control) => {
    const transform = transformIn(params, problem);
    const result = learner.fit(problem, transformSet(set, transform), params, inward(control));
    return { ...result, model: wrap(result.model, transform) };
  };
}

/** A pass is stored under its state, and is given no parameters, so the state carries the transform. */
interface TransformedState {
  targetTransform?: TransformName;
  own: unknown;
}

const packState = (own: unknown, targetTransform: TransformName | undefined): unknown =>
  targetTransform === undefined ? own : { targetTransform, own };

function unpackState(state: unknown): TransformedState {
  const isPacked = typeof state === 'object' && state !== null && 'targetTransform' in state;
  return isPacked ? (state as TransformedState) : { own: state };
}

/** Gives a learner the parameter `transform`, of which it need know nothing. */
export function transforming(learner: AnyLearner): AnyLearner {
  if (!learner.tasks.includes('regression')) return learner;
  const [truncate, joinParts] = [learner.truncate?.bind(learner), learner.joinParts?.bind(learner)];
  const common: Pick<AnyLearner, 'params' | 'truncate' | 'joinParts'> = {
    params: (learner.params as z.ZodObject).safeExtend({ transform: transformParam }) as AnyLearner['params'],
    truncate:
      truncate && ((model, params, problem) => wrapLike(model, truncate(unwrap(model), params, problem))),
    joinParts: joinParts && ((parts) => wrapLike(parts[0], joinParts(parts.map(unwrap)))),
  };
  if (learner.input === 'values') return { ...learner, ...common, fit: fitOf(learner) };
  if (learner.input === 'bins') {
    return {
      ...learner,
      ...common,
      fit: fitOf(learner),
      predictBins(model, problem, matrix) {
        const scores = learner.predictBins(unwrap(model), problem, matrix);
        return model.kind === 'transformed'
          ? scores.map((score) => untransform(model.transform, score))
          : scores;
      },
    };
  }
  return {
    ...learner,
    ...common,
    start: (problem, params) => packState(learner.start(problem, params), transformIn(params, problem)),
    mapBlock(problem, state, set) {
      const { own, targetTransform } = unpackState(state);
      return learner.mapBlock(problem, own, transformSet(set, targetTransform));
    },
    advance(problem, { state, sums }, params, control) {
      const { own, targetTransform } = unpackState(state);
      const outcome = learner.advance(problem, { state: own, sums }, params, inward(control));
      return 'next' in outcome
        ? { next: packState(outcome.next, targetTransform) }
        : { ...outcome, model: wrap(outcome.model, targetTransform) };
    },
  };
}
