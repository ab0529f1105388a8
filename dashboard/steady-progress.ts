import type { RunningRun, Stage } from '../shared/runs/types.js';

export const STEPS: { label: string; stages: Stage[] }[] = [
  { label: 'Read', stages: ['plan', 'scan', 'clean'] },
  { label: 'Prepare', stages: ['merge', 'featurize'] },
  { label: 'Search', stages: ['trials'] },
  { label: 'Refit', stages: ['refit'] },
  { label: 'Publish', stages: ['publish'] },
];

/** How much of what is left of a bar one round of tasks fills, as nobody knows how many rounds will follow. */
const ROUND_SHARE = 0.7;

export interface ShownProgress {
  step: number;
  /** How full the step's bar is, and how full it was when the current round began. */
  share: number;
  floor: number;
  /** How much of that round is done. */
  round: number;
}

export const NOT_STARTED: ShownProgress = { step: 0, share: 0, floor: 0, round: 0 };

/** A run counts each round of tasks from zero, and a final fit goes through earlier stages again. The bars only advance. */
export function advance(shown: ShownProgress, { stage, done, total }: RunningRun['progress']): ShownProgress {
  const step = Math.max(
    shown.step,
    STEPS.findIndex(({ stages }) => stages.includes(stage)),
  );
  const round = done / total || 0;
  const floor = step > shown.step ? 0 : round < shown.round ? shown.share : shown.floor;
  return { step, floor, round, share: floor + (1 - floor) * ROUND_SHARE * round };
}
