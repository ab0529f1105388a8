import { sum } from '../../shared/arithmetic.js';
import { lowerIsBetter } from '../../shared/metrics/types.js';
import type { CombinationProgress, RunningRun, Stage } from '../../shared/runs/types.js';
import { formatNumber, printable } from './format.js';

const STAGE_NAMES: Record<Stage, string> = {
  plan: 'Listing files',
  scan: 'Reading tables',
  clean: 'Cleaning',
  merge: 'Merging statistics',
  featurize: 'Building features',
  trials: 'Running trials',
  refit: 'Refitting the winner',
  publish: 'Testing and publishing',
};

const BAR_WIDTH = 24;
/** Away from a terminal, a stage that goes on repeats its line this often. */
const LOG_MILLISECONDS = 10_000;

/** The best finished combination of the model that the search last finished one for. */
function leaderOf(combinations: CombinationProgress[]): string {
  const finished = combinations.flatMap(({ folds, ...rest }) =>
    rest.learner !== 'baseline' && folds.every((score) => typeof score === 'number')
      ? [{ ...rest, mean: sum(folds) / folds.length }]
      : [],
  );
  const rivals = finished.filter(({ model }) => model === finished.at(-1)?.model);
  const [best] = rivals.sort((a, b) => (lowerIsBetter(a.metric) ? a.mean - b.mean : b.mean - a.mean));
  return best ? `best so far: ${best.metric} ${formatNumber(best.mean)} (${best.learner})` : '';
}

/** One live line on a terminal, and plain lines anywhere else. */
export class ProgressDisplay {
  private logged = { stage: '', at: 0 };

  constructor(private readonly stream: NodeJS.WriteStream = process.stderr) {}

  readonly show = ({ progress: { stage, done, total, combinations }, startedAt }: RunningRun): void => {
    const seconds = `${Math.max(0, (Date.now() - Date.parse(startedAt)) / 1000).toFixed(0)} s`;
    const details = [
      total > 0 ? `${done}/${total}` : '',
      seconds,
      stage === 'trials' ? leaderOf(combinations) : '',
    ];
    const text = printable(details.filter(Boolean).join('  '));
    if (this.stream.isTTY) {
      const filled = Math.round((BAR_WIDTH * done) / Math.max(1, total));
      const line = `${STAGE_NAMES[stage].padEnd(23)}${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)}  ${text}`;
      this.stream.write(`\r${line.slice(0, (this.stream.columns || 80) - 1)}`);
      this.stream.clearLine(1);
    } else if (stage !== this.logged.stage || Date.now() - this.logged.at >= LOG_MILLISECONDS) {
      this.logged = { stage, at: Date.now() };
      this.stream.write(`${STAGE_NAMES[stage]}  ${text}\n`);
    }
  };

  clear(): void {
    if (!this.stream.isTTY) return;
    this.stream.cursorTo(0);
    this.stream.clearLine(1);
  }
}
