import { formatPercent } from '../../arithmetic.js';
import type { Warning } from '../../errors.js';
import { NOTABLE_COPIES } from '../../evaluation/copy-check.js';
import { spellScore } from '../../evaluation/score-checks.js';
import { weightsOf } from '../../features/block.js';
import type { Dataset } from '../../features/dataset.js';
import { encodeLabel } from '../../features/label.js';
import { addRows, metricsOf, newTotals, type MetricTotals } from '../../metrics/totals.js';
import { problemOf, type ModelFile } from '../../model/model-file.js';
import { predictFrame } from '../../model/score-frame.js';
import { beside, load, save } from '../../runtime/artifacts.js';
import { runPass } from '../../runtime/pass.js';
import type { RunContext } from '../../runtime/tasks.js';
import { copyHashes } from '../../sampling/copies.js';
import { labelledRows, markDrawn, Role, takeCleanRows, type CleanRows } from '../../sampling/split.js';
import { rowsMarked, rowsWhere, takeCells, takeRows } from '../../table/select-rows.js';
import { loadRows, type CleanPartition } from '../artifacts/clean-rows.js';
import { copiesOf } from '../artifacts/copies.js';
import { mergedOf } from '../artifacts/datasets.js';
import { loadModelFile } from '../artifacts/model-file.js';
import { partitionsOf, type CleanTask } from '../artifacts/partitions.js';

/** Of a larger test set, a random sample is looked for among the training rows. */
const MAX_ROWS = 200_000;
const FEW_ROWS = 30;

interface Search {
  /** By the key of a test row: whether a training row has it too. */
  isCopy: Map<number, boolean>;
  tested: number;
  copies: number;
  others: MetricTotals;
}

interface Subject {
  model: ModelFile;
  dataset: Dataset;
  columns: string[];
}

/** 52 bits, since among many millions of training rows 32 would match by chance. */
function keysOf({ frame }: CleanRows, columns: string[]): Float64Array {
  const [high, low] = [1, 2].map((seed) => copyHashes(frame, columns, seed));
  return new Float64Array(frame.rows).map((_, row) => (high[row] >>> 12) * 2 ** 32 + low[row]);
}

function testSample(clean: CleanRows, { roles }: CleanTask, dataset: Dataset): CleanRows {
  const test = labelledRows(clean, roles, Role.test, dataset);
  const drawn = markDrawn(takeCells(clean.hashes, test), 'statistics', MAX_ROWS / dataset.rows.test);
  return takeCleanRows(clean, takeCells(test, rowsMarked(drawn)));
}

/** Three rounds over the partitions: note the test rows, look for them in training, and score those not found. */
const ROUNDS: ((search: Search, clean: CleanRows, task: CleanTask, subject: Subject) => void)[] = [
  ({ isCopy }, clean, task, { dataset, columns }) => {
    for (const key of keysOf(testSample(clean, task, dataset), columns)) isCopy.set(key, false);
  },
  ({ isCopy }, clean, { roles }, { dataset, columns }) => {
    const keys = takeCells(keysOf(clean, columns), labelledRows(clean, roles, Role.train, dataset));
    for (const key of keys) if (isCopy.has(key)) isCopy.set(key, true);
  },
  (search, clean, task, { model, dataset, columns }) => {
    const test = testSample(clean, task, dataset);
    const keys = keysOf(test, columns);
    const others = takeRows(
      test.frame,
      rowsWhere(keys.length, (row) => !search.isCopy.get(keys[row])),
    );
    search.tested += keys.length;
    search.copies += keys.length - others.rows;
    const truth = { label: encodeLabel(dataset.label, others), weight: weightsOf(dataset, others) };
    addRows(search.others, { ...truth, ...predictFrame(model, others).outputs });
  },
];

function warningsOf(
  { tested, copies, others }: Search,
  { model, dataset }: Subject,
  isRandom: boolean,
): Warning[] {
  if (copies < Math.max(NOTABLE_COPIES.rows / 2, NOTABLE_COPIES.share * tested)) return [];
  const scores = metricsOf(others);
  // The few rows that are left may all be of one class.
  const metric = typeof scores[model.metric] === 'number' ? model.metric : 'accuracy';
  const score = scores[metric];
  const share = formatPercent(copies / tested);
  const count = tested < dataset.rows.test ? `${share} of the` : `${copies} of the ${tested}`;
  const caveat = tested - copies < FEW_ROWS ? ', though so few say little' : '';
  const rest =
    typeof score === 'number'
      ? `On the ${tested - copies} others, ${metric} is ${spellScore(score)}${caveat}.`
      : 'Too few others are left to give a score.';
  const remedy = isRandom ? 'Remove the copies, or set "duplicates: together".' : 'Remove the copies.';
  const message = `${count} test rows are copies of training rows, so the scores may be too good. ${rest} ${remedy}`;
  return [{ code: 'duplicate-rows', message }];
}

/** Scores a model on the test rows that are no copies of training rows. False when it saved a checkpoint. */
export async function scoreCopies(run: RunContext, index: number): Promise<boolean> {
  const [partitions, { models }] = await Promise.all([
    load(run, partitionsOf(run)),
    load(run, mergedOf(run)),
  ]);
  const { dataset, copied = [] } = models[index];
  const model = await loadModelFile(run, index);
  // Setting aside only the rows whose class training has too would leave in those that contradict it.
  const columns = dataset.task === 'regression' ? [...copied, dataset.label.column] : copied;
  const subject = { model, dataset, columns };
  const output = await copiesOf(run, index);
  const read = async (step: number): Promise<{ round: number; task: CleanTask; clean: CleanRows }> => {
    const task = partitions[step % partitions.length];
    const round = Math.floor(step / partitions.length);
    return { round, task, clean: await loadRows<CleanPartition>(run, task.rows) };
  };
  const search = await runPass<Search, Awaited<ReturnType<typeof read>>>(run, {
    parts: { count: ROUNDS.length * partitions.length, read },
    start: {
      isCopy: new Map(),
      tested: 0,
      copies: 0,
      others: newTotals(
        problemOf(model),
        model.task === 'regression' ? [model.metric] : [...new Set([model.metric, 'accuracy' as const])],
      ),
    },
    add: (state, { round, task, clean }) => ROUNDS[round](state, clean, task, subject),
    // It counts partitions, which another run may cut differently.
    checkpoint: beside(output, run.runId),
  });
  if (!search) return false;
  const { test } = partitions[0].roles;
  await save(run, output, warningsOf(search, subject, test.by === 'row' && test.share > 0));
  return true;
}
