import type { Warning } from '../errors.js';
import { learnerNamed } from '../learners/index.js';
import type { MetricName } from '../metrics/types.js';
import type { Candidate } from '../recipe/schema.js';
import { describeCombination } from '../recipe/combinations.js';
import {
  advantage,
  errorOf,
  summarizeFolds,
  wasSkipped,
  type ScoredStanding,
  type Standing,
  type Validated,
} from './standings.js';

export interface SearchOutcome {
  metric: MetricName;
  candidates: Candidate[];
  standings: Standing[];
  /** The winner, or the members of a winning blend. */
  winners: ScoredStanding[];
  validation: Validated;
}

const spell = (score: number): number => Number(score.toPrecision(4));

function baselineWarnings({ metric, standings, validation }: SearchOutcome): Warning[] {
  const baseline = standings.find(({ learner }) => learner === 'baseline')?.validation;
  if (!baseline) return [];
  // Paired by fold, so that folds which are simply harder do not count as noise.
  const gain = summarizeFolds(
    validation.folds.map((score, fold) => advantage(metric, score, baseline.folds[fold])),
  );
  const noise = (3 * gain.std) / Math.sqrt(gain.folds.length);
  if (gain.mean > noise + 0.005 * Math.abs(baseline.mean)) return [];
  const scores = `${metric} ${spell(validation.mean)} against ${spell(baseline.mean)}`;
  return [
    {
      code: 'no-better-than-baseline',
      message: `The best model is not clearly better than always giving the same answer (${scores}). Look for more telling columns, or more rows.`,
    },
  ];
}

/** A parameter is at no edge if it is at its own limit, or if its other values scored the same. */
function edgesOf(winner: ScoredStanding, { candidates, standings }: SearchOutcome): string[] {
  const { learner, params, validation } = winner;
  const grids = candidates.filter((candidate) => candidate.learner === learner).map(({ grid }) => grid ?? {});
  const equals = standings.filter(
    (other) => other.learner === learner && other.validation?.mean === validation.mean,
  );
  return Object.entries(params).flatMap(([name, value]) => {
    const tried = grids.flatMap((grid) => grid[name] ?? []).filter((other) => typeof other === 'number');
    if (
      typeof value !== 'number' ||
      new Set(tried).size < 2 ||
      equals.some((other) => other.params[name] !== value)
    )
      return [];

    const isValid = (other: number): boolean =>
      learnerNamed(learner).params.safeParse({ ...params, [name]: other }).success;
    if (value === Math.max(...tried) && [value + 1, value * 1.01].some(isValid))
      return [`${name} above ${value}`];
    const canGoLower = value > 0 && [value - 1, value * 0.99].some(isValid);
    return value === Math.min(...tried) && canGoLower ? [`${name} below ${value}`] : [];
  });
}

function edgeWarnings(outcome: SearchOutcome): Warning[] {
  const edges = outcome.winners.flatMap((winner) => edgesOf(winner, outcome));
  if (edges.length === 0) return [];
  return [
    {
      code: 'grid-edge',
      message: `The winner is at the edge of its grid. Try ${[...new Set(edges)].join(', ')}; finished trials are reused.`,
    },
  ];
}

function convergenceWarnings({ winners }: SearchOutcome): Warning[] {
  return winners
    .filter(({ trials }) => trials.some((trial) => trial.status === 'scored' && trial.converged === false))
    .map((winner) => ({
      code: 'not-converged',
      message: `${describeCombination(winner)} stopped before it converged. Raise maxIter or regParam.`,
    }));
}

function unfinishedWarnings({ standings }: SearchOutcome): Warning[] {
  const failed = standings.filter((standing) => errorOf(standing) !== undefined);
  const skipped = standings.filter(wasSkipped);
  const warnings = [];
  if (failed.length > 0) {
    warnings.push({
      code: 'trials-failed',
      message: `${failed.length} combination(s) failed and could not win. ${describeCombination(failed[0])}: ${errorOf(failed[0])}`,
    });
  }
  if (skipped.length > 0) {
    warnings.push({
      code: 'budget-reached',
      message: `The time budget ran out with ${skipped.length} combination(s) untried. Run again to go on: finished trials are reused.`,
    });
  }
  return warnings;
}

export function checkWinner(outcome: SearchOutcome): Warning[] {
  return [baselineWarnings, edgeWarnings, convergenceWarnings, unfinishedWarnings].flatMap((check) =>
    check(outcome),
  );
}
