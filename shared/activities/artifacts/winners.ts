import type { Warning } from '../../errors.js';
import type { Combination } from '../../recipe/combinations.js';
import type { ModelResult, SucceededRun } from '../../runs/types.js';
import { beside, type Artifact } from '../../runtime/artifacts.js';
import { ofRun, type RunContext } from '../../runtime/tasks.js';
import type { LeaderboardEntry } from '../../tuning/leaderboard-entry.js';
import type { Attempt } from '../../tuning/standings.js';

/** A model to fit on all training rows: the winner, or one member of a winning blend. */
export interface Finalist extends Combination {
  weight: number;
  /** Present when its fold models are averaged, and there is no refit. */
  averaged?: Attempt;
  /** A guess from its folds. */
  seconds: number;
  /** For each fold, its predictions for the rows held out. Empty unless the plan keeps them. */
  outOfFold: Artifact<Float32Array>[];
}

export interface Winner {
  best: Pick<ModelResult['best'], 'learner' | 'params' | 'members' | 'validation'>;
  finalists: Finalist[];
  leaderboard: LeaderboardEntry[];
  warnings: Warning[];
}

export interface Winners {
  models: Winner[];
  trials: SucceededRun['trials'];
}

/** A trial's predictions for the rows that its fold holds out, in the order of the blocks. */
export const predictionsOf = (result: string): Artifact<Float32Array> => beside(result, 'predictions');

export const winnersOf = (run: RunContext): Artifact<Winners> => ofRun(run, 'winners');
