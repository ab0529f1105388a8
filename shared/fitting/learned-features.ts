import { blockCount, type BlockRows } from '../features/block.js';
import { CrossFit, type PartFits, type PartSummaries, type PreparedBlock } from '../features/cross-fit.js';
import type { Dataset } from '../features/dataset.js';
import { binCounts, binMatrix } from '../features/encode.js';
import { isLearned, learnedGroups, type Feature } from '../features/transformers/index.js';
import { beside, cached, load, save, type Artifact } from '../runtime/artifacts.js';
import { runPass } from '../runtime/pass.js';
import type { RunContext } from '../runtime/tasks.js';
import { concatCells, takeCells } from '../table/select-rows.js';
import { learnedCellsOf, rowsOf, type View } from './training-data.js';

/** The learned features of one fold, or with a `fold` of null those of the fit to all training rows. */
export interface LearningTask {
  dataset: Dataset;
  fold: number | null;
  views: View[];
}

export interface FinalFit {
  /** All the features, with the learned ones fitted to all training rows. */
  features: Feature[];
  /** Of the learned ones, from their cross-fitted values, which are like those that new rows get. */
  distributions: number[][];
}

export const preparedOf = ({ key }: Dataset, block: number): Artifact<PreparedBlock> =>
  `cache/blocks/${key}/${block}.prepared`;

export const finalFitOf = ({ key }: Dataset): Artifact<FinalFit> => `cache/blocks/${key}/features`;

export function outputsOf({ dataset, fold, views }: LearningTask): string[] {
  const blocks = Array.from({ length: blockCount(dataset) }, (_, block) =>
    views.map((view) => learnedCellsOf(dataset, block, fold, view)),
  );
  return [...(fold === null ? [finalFitOf(dataset)] : []), ...blocks.flat()];
}

/** Summarizes the blocks, fits, and stores each block's values. False when it saved a checkpoint instead. */
export async function learnFold(run: RunContext, { dataset, fold, views }: LearningTask): Promise<boolean> {
  const crossFit = new CrossFit(dataset, fold);
  const checkpoints = cached('checkpoints', dataset.key, 'features', fold);
  const count = blockCount(dataset);
  const read = (block: number): Promise<[BlockRows, PreparedBlock]> =>
    Promise.all([load(run, rowsOf(dataset, block)), load(run, preparedOf(dataset, block))]);

  const summaries = await runPass<PartSummaries, [BlockRows, PreparedBlock]>(run, {
    parts: { count, read },
    start: [],
    add: (totals, block) => crossFit.add(totals, ...block),
    checkpoint: beside(checkpoints, 'summaries'),
  });
  if (!summaries) return false;

  const fits = await runPass<PartFits, number>(run, {
    parts: { count: learnedGroups(dataset.features).length, read: (group) => Promise.resolve(group) },
    start: [],
    add: (done, group) => void done.push(crossFit.fit(summaries, group)),
    checkpoint: beside(checkpoints, 'fits'),
  });
  if (!fits) return false;

  const learned = dataset.features.filter(isLearned);
  const storeValues = async (block: number): Promise<number[][]> => {
    const [rows, prepared] = await read(block);
    const values = crossFit.values(fits, rows, prepared);
    const matrix = { rows: rows.label.length, columns: values.map((column) => new Float64Array(column)) };
    const bins = binMatrix(learned, matrix).columns;
    await Promise.all(
      views.map((view) =>
        save(run, learnedCellsOf(dataset, block, fold, view), view === 'bins' ? bins : values),
      ),
    );
    if (fold !== null) return [];
    const typical = concatCells(crossFit.typicalRows(rows));
    return binCounts(learned, {
      rows: typical.length,
      columns: bins.map((column) => takeCells(column, typical)),
    });
  };
  const distributions = await runPass<number[][], number[][]>(run, {
    parts: { count, read: storeValues },
    start: [],
    add(totals, counts) {
      counts.forEach((bins, i) => (totals[i] = bins.map((rows, bin) => rows + (totals[i]?.[bin] ?? 0))));
    },
    // It stands for stored blocks, which may be pruned before another run.
    checkpoint: beside(checkpoints, run.runId),
  });
  if (!distributions) return false;
  if (fold === null)
    await save(run, finalFitOf(dataset), { features: crossFit.features(fits), distributions });
  return true;
}
