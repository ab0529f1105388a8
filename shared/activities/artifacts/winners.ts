import type { Warning } from '../../errors.js';
import type { Combination } from '../../recipe/combinations.js';
import type { ModelResult, SucceededRun } from '../../runs/types.js';
import type { Artifact } from '../../runtime/artifacts.js';
import { ofRun, type RunContext } from '../../runtime/tasks.js';
import type { LeaderboardEntry } from '../../tuning/leaderboard-entry.js';

/** A model to fit on all training rows: the winner, or one member of a winning blend. */
export interface Finalist extends Combination {
  weight: number;
  /** A guess from its folds. */
  seconds: number;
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

export const winnersOf = (run: RunContext): Artifact<Winners> => ofRun(run, 'winners');
