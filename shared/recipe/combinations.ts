import type * as z from 'zod';
import { hashText, mix, toUnit } from '../hash.js';
import { learnerNamed } from '../learners/index.js';
import type { Params } from '../learners/types.js';
import type { Candidate } from './schema.js';

/** One learner with one value for each parameter that is set. */
export interface Combination {
  learner: string;
  params: Params;
}

const DEFAULT_DRAWS = 10;

const drawCount = ({ ranges, draws }: Candidate): number => (ranges ? (draws ?? DEFAULT_DRAWS) : 1);

export function combinationCount(candidate: Candidate): number {
  return Object.values(candidate.grid ?? {}).reduce(
    (count, values) => count * values.length,
    drawCount(candidate),
  );
}

/** Keyed by the draw and the parameter, so that asking for more draws keeps the earlier ones. */
function drawParams({ learner, ranges }: Candidate, seed: number, draw: number): Params {
  const shape: z.core.$ZodShape = learnerNamed(learner).params.shape;
  return Object.fromEntries(
    Object.entries(ranges ?? {}).map(([name, { min, max, log }]) => {
      const unit = toUnit(mix(mix(seed, draw), hashText(name)));
      const between = (top: number): number => (log ? min * (top / min) ** unit : min + unit * (top - min));
      const takesFractions = (shape[name] as z.ZodType).safeParse(min + (max - min) / Math.PI).success;
      const value = takesFractions ? Number(between(max).toPrecision(4)) : Math.floor(between(max + 1));
      return [name, Math.min(max, Math.max(min, value))];
    }),
  );
}

/** Every point of the grid, the last parameter varying fastest, with every draw from the ranges. */
export function expandCandidate(candidate: Candidate, seed: number): Combination[] {
  let points: Params[] = [candidate.params ?? {}];
  for (const [name, values] of Object.entries(candidate.grid ?? {})) {
    points = points.flatMap((point) => values.map((value) => ({ ...point, [name]: value })));
  }
  const draws = Array.from({ length: drawCount(candidate) }, (_, draw) => drawParams(candidate, seed, draw));
  return points.flatMap((point) =>
    draws.map((drawn) => ({ learner: candidate.learner, params: { ...point, ...drawn } })),
  );
}

export function describeCombination({ learner, params }: Combination): string {
  return [learner, ...Object.entries(params).map(([name, value]) => `${name}=${value}`)].join(' ');
}
