import type { JSX } from 'preact';
import { sum } from '../../shared/arithmetic.js';
import { lowerIsBetter } from '../../shared/metrics/types.js';
import { formatMembers, formatParamsBeside, formatScore, METRIC_LABELS } from '../../shared/report/format.js';
import type { CombinationProgress } from '../../shared/runs/types.js';
import type { LeaderboardEntry } from '../../shared/tuning/leaderboard-entry.js';
import { useFirst } from './table.js';

export type Candidate = CombinationProgress & Pick<LeaderboardEntry, 'members'>;

/** Past so many folds, the cells show only their shade. */
const MAX_FOLDS_SPELLED = 5;

const scoresOf = ({ folds }: CombinationProgress): number[] =>
  folds.filter((fold) => typeof fold === 'number');

function meanOf(combination: CombinationProgress): number | null {
  const scores = scoresOf(combination);
  if (scores.length === 0 || scores.length < combination.folds.length) return null;
  return sum(scores) / scores.length;
}

interface TrialGridProps {
  /** Of one model. */
  combinations: Candidate[];
  /** Default: the first of those with the best mean so far. */
  winner?: Candidate;
  /** The rows shown until all are asked for. */
  limit: number;
}

/** One row for each combination of parameters, and one cell for each fold. Better scores have stronger shades. */
export function TrialGrid({ combinations, winner, limit }: TrialGridProps): JSX.Element {
  const [shown, showAll] = useFirst(combinations, limit);
  const [{ metric }] = combinations;
  const sign = lowerIsBetter(metric) ? -1 : 1;
  const foldCount = Math.max(...combinations.map(({ folds }) => folds.length));
  const spelled = foldCount <= MAX_FOLDS_SPELLED;
  // Shading by rank keeps one poor score, such as the baseline's, from making all the others look alike.
  const ranked = [...new Set(combinations.flatMap(scoresOf))].sort((a, b) => sign * (a - b));
  const ranks = new Map(ranked.map((score, rank) => [score, (rank + 1) / ranked.length]));
  const merits = combinations.map((combination) => sign * (meanOf(combination) ?? NaN));
  const best = winner ?? combinations[merits.indexOf(Math.max(...merits.filter(Number.isFinite)))];

  const cell = (fold: CombinationProgress['folds'][number], index: number): JSX.Element => {
    const isScore = typeof fold === 'number';
    const text = isScore ? formatScore(metric, fold) : fold;
    return (
      <li
        class={isScore ? 'scored' : fold}
        style={isScore ? { '--rank': ranks.get(fold) } : {}}
        title={`Fold ${index + 1}: ${text}`}
      >
        <span class={spelled && fold !== 'pending' ? 'optional' : 'unseen'}>{text}</span>
      </li>
    );
  };
  const row = (combination: Candidate): JSX.Element => {
    const mean = meanOf(combination);
    const { learner, params, members } = combination;
    const first = combinations.find((other) => other.learner === learner) ?? combination;
    return (
      <tr>
        <td>
          <b>{learner}</b> {combination === best && <span class="badge accent">Best</span>}{' '}
          <small>
            {members
              ? formatMembers(members)
              : formatParamsBeside(params, first.params, 'the first of its kind')}
          </small>
        </td>
        <td>
          <ol class={`folds ${spelled ? 'spelled' : ''}`}>{combination.folds.map(cell)}</ol>
        </td>
        <td class="number">
          {combination === best ? <b>{formatScore(metric, mean)}</b> : formatScore(metric, mean)}
        </td>
      </tr>
    );
  };
  return (
    <>
      <table class="trials" aria-label={`Trials of ${combinations[0].model}`}>
        <thead>
          <tr>
            <th>Candidate</th>
            <th>{METRIC_LABELS[metric]} by fold</th>
            <th class="number">Mean</th>
          </tr>
        </thead>
        <tbody>{shown.map(row)}</tbody>
      </table>
      {showAll}
    </>
  );
}
