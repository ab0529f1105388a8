import { blockCount, blockRows, featurize, plainFeatures } from '../../features/block.js';
import { prepareBlock } from '../../features/cross-fit.js';
import type { Dataset } from '../../features/dataset.js';
import { binMatrix } from '../../features/encode.js';
import { encodeLabel } from '../../features/label.js';
import { isLearned } from '../../features/transformers/index.js';
import { preparedOf } from '../../fitting/learned-features.js';
import { cellsOf, rowsOf, viewOf, type View } from '../../fitting/training-data.js';
import { load, save, stillToMake } from '../../runtime/artifacts.js';
import { planner, taskRunner } from '../../runtime/tasks.js';
import { labelledRows, Role, takeCleanRows, type CleanRows } from '../../sampling/split.js';
import { mapInParallel } from '../../storage/in-parallel.js';
import { concatCells, concatFrames, takeRows } from '../../table/select-rows.js';
import type { ModelPlan } from '../../tuning/model-plan.js';
import { loadRows, type CleanPartition } from '../artifacts/clean-rows.js';
import { mergedOf, modelPlansOf, type MergedModel } from '../artifacts/datasets.js';
import { partitionsOf, type CleanTask } from '../artifacts/partitions.js';

/** Some of one partition's training rows: `count` of them, after the first `skip`. */
interface Piece extends Pick<CleanTask, 'rows' | 'roles'> {
  skip: number;
  count: number;
}

interface BlockTask {
  dataset: Dataset;
  block: number;
  /** Only the forms that some candidate needs are stored. */
  views: View[];
  pieces: Piece[];
  /** For each stratum, the training rows before the first piece's partition. */
  rowsBefore: number[];
}

const PIECES_AT_ONCE = 4;

function cutBlocks(
  { dataset, partitions: sizes }: MergedModel,
  partitions: CleanTask[],
  views: View[],
): BlockTask[] {
  const size = blockRows(dataset);
  const blocks: BlockTask[] = [];
  let rowsBefore = sizes[0].train.map(() => 0);
  let start = 0;
  partitions.forEach(({ rows, roles }, i) => {
    const end = sizes[i].train.reduce((sum, count) => sum + count, start);
    for (let block = Math.floor(start / size); start < end && block * size < end; block++) {
      const [from, to] = [Math.max(start, block * size), Math.min(end, (block + 1) * size)];
      blocks[block] ??= { dataset, block, views, pieces: [], rowsBefore };
      blocks[block].pieces.push({ rows, roles, skip: from - start, count: to - from });
    }
    rowsBefore = rowsBefore.map((count, stratum) => count + sizes[i].train[stratum]);
    start = end;
  });
  return blocks;
}

export function viewsNeeded(plans: ModelPlan[], { key }: Dataset): View[] {
  const learners = plans
    .filter(({ dataset }) => dataset.key === key)
    .flatMap(({ combinations }) => combinations.map(({ learner }) => learner));
  return [...new Set(learners.map(viewOf))].filter((view) => view !== null);
}

/** Lists the blocks that are not built yet. */
export const planBlocks = planner<BlockTask>('featurize', 'Plan the blocks', async (run) => {
  const [plans, { models }, partitions] = await Promise.all([
    load(run, modelPlansOf(run)),
    load(run, mergedOf(run)),
    load(run, partitionsOf(run)),
  ]);
  const distinct = new Map(models.map((model) => [model.dataset.key, model]));
  const blocks = [...distinct.values()].flatMap((model) =>
    cutBlocks(model, partitions, viewsNeeded(plans, model.dataset)),
  );
  const tasks = await stillToMake(run, blocks, ({ dataset, block, views }) => [
    rowsOf(dataset, block),
    ...(dataset.features.some(isLearned) ? [preparedOf(dataset, block)] : []),
    ...views.map((view) => cellsOf(dataset, block, view)),
  ]);
  return { stage: 'featurize', tasks, reused: blocks.length - tasks.length };
});

/** Builds one block of training rows, as the compact arrays that trials read. */
export const featurizeBlock = taskRunner<BlockTask>(
  async ({ dataset, block, views, pieces, rowsBefore }, run) => {
    const before = [...rowsBefore];
    const readPiece = async ({ rows, roles, skip, count }: Piece): Promise<CleanRows> => {
      const clean = await loadRows<CleanPartition>(run, rows);
      const training = labelledRows(clean, roles, Role.train, dataset);
      if (before.length === 1) before[0] += skip;
      else
        for (const stratum of encodeLabel(dataset.label, takeRows(clean.frame, training.subarray(0, skip))))
          before[stratum]++;
      return takeCleanRows(clean, training.subarray(skip, skip + count));
    };
    const parts = await mapInParallel(pieces, readPiece, PIECES_AT_ONCE);
    const frame = concatFrames(parts.map((part) => part.frame));
    const { rows, values } = featurize(
      dataset,
      frame,
      concatCells(parts.map(({ hashes }) => hashes)),
      before,
    );

    await Promise.all([
      save(run, rowsOf(dataset, block), rows),
      dataset.features.some(isLearned) &&
        save(run, preparedOf(dataset, block), prepareBlock(dataset.features, frame)),
      ...views.map((view) =>
        save(
          run,
          cellsOf(dataset, block, view),
          view === 'bins' ? binMatrix(plainFeatures(dataset), values) : values,
        ),
      ),
    ]);
    return { label: `${dataset.label.column}, block ${block + 1} of ${blockCount(dataset)}` };
  },
);
