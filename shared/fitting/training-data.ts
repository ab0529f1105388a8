import { blockCount, interleave, PRIORITY_RANGE, type BlockRows } from '../features/block.js';
import type { Dataset } from '../features/dataset.js';
import { isLearned } from '../features/transformers/index.js';
import { learnerNamed } from '../learners/index.js';
import type { Matrix, TrainingSet } from '../learners/types.js';
import { cached, load, type Artifact } from '../runtime/artifacts.js';
import type { ActivityContext } from '../runtime/context.js';
import { remember } from '../runtime/memory-cache.js';
import { readInTurn, type Parts } from '../runtime/pass.js';
import { copyCells, takeCells } from '../table/select-rows.js';

/** The two forms in which a block holds its features. */
export type View = 'bins' | 'values';
export type CellsIn<V extends View | null> = V extends 'bins' ? Uint8Array : Float64Array;

/** Null for the baseline, which looks at no feature. */
export function viewOf(learner: string): View | null {
  return learner === 'baseline' ? null : learnerNamed(learner).input === 'bins' ? 'bins' : 'values';
}

export const rowsOf = ({ key }: Dataset, block: number): Artifact<BlockRows> =>
  `cache/blocks/${key}/${block}.rows`;

/** The plain features of a block, which are the same in every fold. */
export function cellsOf<V extends View>(
  { key }: Dataset,
  block: number,
  view: V,
): Artifact<Matrix<CellsIn<V>>> {
  return `cache/blocks/${key}/${block}.${view}`;
}

/** The learned features of a block, as fitted for one fold. Their values are stored in single precision. */
export function learnedCellsOf(
  { key }: Dataset,
  block: number,
  fold: number | null,
  view: View,
): Artifact<(Uint8Array | Float32Array)[]> {
  return `cache/blocks/${key}/${block}.${view}.${fold ?? 'all'}`;
}

/** Which training rows to read. */
export interface Selection {
  /** The fold that they are read for. Null for a fit on all training rows. */
  fold: number | null;
  slices: number[];
  share: number;
}

export interface Block<Cells extends Uint8Array | Float64Array> {
  rows: BlockRows;
  columns: Cells[];
}

/** @param fold Whose learned features the blocks hold. Null for those of a fit on all training rows. */
export function blocksOf<V extends View | null>(
  context: ActivityContext,
  dataset: Dataset,
  view: V,
  fold: number | null,
): Parts<Block<CellsIn<V>>> {
  const readColumns = async (block: number, view: View): Promise<(Uint8Array | Float64Array)[]> => {
    const [plain, stored] = await Promise.all([
      load(context, cellsOf(dataset, block, view)),
      dataset.features.some(isLearned) ? load(context, learnedCellsOf(dataset, block, fold, view)) : [],
    ]);
    const learned = stored.map((cells) => (cells instanceof Float32Array ? new Float64Array(cells) : cells));
    return interleave(dataset.features, plain.columns, learned);
  };
  const read = async (block: number): Promise<Block<CellsIn<V>>> => {
    const [rows, columns] = await Promise.all([
      load(context, rowsOf(dataset, block)),
      view ? readColumns(block, view) : [],
    ]);
    return { rows, columns: columns as CellsIn<V>[] };
  };
  return { count: blockCount(dataset), read };
}

function listSelected(
  { slice, priority }: BlockRows,
  isWanted: Uint8Array,
  limit: number,
  into: Uint32Array,
): number {
  let count = 0;
  // Without a branch, which folds would make unpredictable.
  for (let row = 0; row < slice.length; row++) {
    into[count] = row;
    count += isWanted[slice[row]] & ((priority[row] - limit) >>> 31);
  }
  return count;
}

function selectRows(rows: BlockRows, { slices, share }: Omit<Selection, 'fold'>): Uint32Array {
  const isWanted = new Uint8Array(256);
  for (const wanted of slices) isWanted[wanted] = 1;
  const selected = new Uint32Array(rows.slice.length);
  return selected.subarray(0, listSelected(rows, isWanted, Math.ceil(share * PRIORITY_RANGE), selected));
}

/** The selected rows of one block. `weight` is the weight column alone, as metrics need it. */
export function takeSet<Cells extends Uint8Array | Float64Array>(
  { rows, columns }: Block<Cells>,
  selection: Omit<Selection, 'fold'>,
): TrainingSet<Cells> {
  const selected = selectRows(rows, selection);
  return {
    rows: selected.length,
    columns: columns.map((column) => takeCells(column, selected)),
    label: takeCells(rows.label, selected),
    weight: rows.weight && takeCells(rows.weight, selected),
    stoppingRows: new Uint8Array(selected.length),
  };
}

function bytesOf({ label, weight, stoppingRows, columns }: TrainingSet<Uint8Array | Float64Array>): number {
  return [label, stoppingRows, ...columns].reduce(
    (sum, cells) => sum + cells.byteLength,
    weight?.byteLength ?? 0,
  );
}

/** The selected rows, block by block. The worker keeps them for its next trial on the same fold. */
export function setsOf<V extends View | null>(
  context: ActivityContext,
  dataset: Dataset,
  view: V,
  selection: Selection,
): Parts<TrainingSet<CellsIn<V>>> {
  const [sets, blocks] = [
    cached('sets', dataset.key, view, selection),
    blocksOf(context, dataset, view, selection.fold),
  ];
  const read = (index: number): Promise<TrainingSet<CellsIn<V>>> =>
    remember(context, `${sets}.${index}`, async () => {
      const set = takeSet(await blocks.read(index), selection);
      return { value: set, bytes: bytesOf(set) };
    });
  return { ...blocks, read };
}

const STOPPING_SHARE = 0.1;
/** A fifth of the 256 ranks, which wrap round. */
const RANKS_PER_FOLD = 51;

function countRanks(ranks: Uint8Array): Uint32Array {
  const counts = new Uint32Array(256);
  for (let row = 0; row < ranks.length; row++) counts[ranks[row]]++;
  return counts;
}

function markFrom(ranks: Uint8Array, from: number): Uint8Array {
  for (let row = 0; row < ranks.length; row++) ranks[row] = (from - 1 - ranks[row]) >>> 31;
  return ranks;
}

/** Turns ranks into marks, in place: 1 on the tenth of the rows that rank highest. */
function markStoppingRows(ranks: Uint8Array): Uint8Array {
  const counts = countRanks(ranks);
  let [from, marked] = [256, 0];
  while (from > 0 && marked < STOPPING_SHARE * ranks.length && marked + counts[from - 1] <= ranks.length / 2)
    marked += counts[--from];
  return markFrom(ranks, from);
}

async function gather<V extends View>(
  context: ActivityContext,
  dataset: Dataset,
  view: V,
  selection: Selection,
): Promise<TrainingSet<CellsIn<V>>> {
  const {
    rows: { train },
    features,
    classWeights,
  } = dataset;
  // More than a sample can come to. Pages that are never written cost no memory.
  const capacity = Math.min(train, Math.ceil(1.2 * selection.share * train + train / PRIORITY_RANGE) + 5000);
  const columns = features.map(
    () => (view === 'bins' ? new Uint8Array(capacity) : new Float64Array(capacity)) as CellsIn<V>,
  );
  const [label, ranks] = [new Float64Array(capacity), new Uint8Array(capacity)];
  const weight = dataset.weight === undefined && !classWeights ? null : new Float64Array(capacity);

  let rows = 0;
  for await (const block of readInTurn(context, blocksOf(context, dataset, view, selection.fold))) {
    const selected = selectRows(block.rows, selection);
    block.columns.forEach((column, i) => copyCells(column, selected, columns[i], rows));
    copyCells(block.rows.label, selected, label, rows);
    copyCells(block.rows.stoppingRank, selected, ranks, rows);
    if (weight && block.rows.weight) copyCells(block.rows.weight, selected, weight, rows);
    else weight?.fill(1, rows, rows + selected.length);
    rows += selected.length;
  }
  for (let row = 0; weight && classWeights && row < rows; row++) weight[row] *= classWeights[label[row]];
  // Each fold holds out another tenth, so that an average of their models has learned from every row.
  const turn = dataset.folds.by === 'time' ? 0 : RANKS_PER_FOLD * (selection.fold ?? 0);
  for (let row = 0; turn > 0 && row < rows; row++) ranks[row] += turn;
  return {
    rows,
    columns: columns.map((column) => column.subarray(0, rows) as CellsIn<V>),
    label: label.subarray(0, rows),
    weight: weight && weight.subarray(0, rows),
    stoppingRows: markStoppingRows(ranks.subarray(0, rows)),
  };
}

/** The selected rows of all blocks, in one piece. The worker keeps it for its next trial on the same fold. */
export function trainingSet<V extends View>(
  context: ActivityContext,
  dataset: Dataset,
  view: V,
  selection: Selection,
): Promise<TrainingSet<CellsIn<V>>> {
  return remember(context, cached('sets', dataset.key, view, selection), async () => {
    const set = await gather(context, dataset, view, selection);

    // A learner may keep a prepared copy for as long as the set lives.
    return { value: set, bytes: 2 * bytesOf(set) };
  });
}
