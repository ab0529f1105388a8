import { profileOfNumbers } from '../../evaluation/target-drift.js';
import type { Dataset } from '../../features/dataset.js';
import { encodeContent } from '../../features/encode.js';
import { encodeLabel } from '../../features/label.js';
import { contentHashes, emptyFilter, TrainingRows, type RowPrints } from '../../registry/training-rows.js';
import { beside, load } from '../../runtime/artifacts.js';
import { runPass } from '../../runtime/pass.js';
import type { RunContext } from '../../runtime/tasks.js';
import { labelledRows, markDrawn, Role } from '../../sampling/split.js';
import { concatCells, rowsMarked, takeCells } from '../../table/select-rows.js';
import { loadRows, type CleanPartition } from '../artifacts/clean-rows.js';
import { fingerprintsOf } from '../artifacts/datasets.js';
import { partitionsOf, splitKeyOf } from '../artifacts/partitions.js';

/** About so many labels give the target's quantiles. */
const PROFILED_ROWS = 10_000;

interface Part {
  prints: RowPrints;
  training: Uint32Array;
  test: Uint32Array;
}

function sampleLabels({ prints, training, test }: Part, { task, rows }: Dataset): Float64Array {
  if (task !== 'regression') return new Float64Array();
  const all = concatCells([training, test]);
  const drawn = markDrawn(
    takeCells(prints.place, all),
    'statistics',
    PROFILED_ROWS / (rows.train + rows.test),
  );
  return takeCells(prints.label, takeCells(all, rowsMarked(drawn)));
}

/** False when it saved a checkpoint, and nothing at `path`. */
export async function fingerprintRows(run: RunContext, dataset: Dataset, path: string): Promise<boolean> {
  const partitions = await load(run, partitionsOf(run));
  const splits = [...new Set(partitions.map(splitKeyOf))];
  const read = async (index: number): Promise<Part> => {
    const { rows, roles } = partitions[index];
    const clean = await loadRows<CleanPartition>(run, rows);
    const content = contentHashes(encodeContent(dataset.features, clean.frame));
    const prints = { place: clean.hashes, content, label: encodeLabel(dataset.label, clean.frame) };
    const [training, test] = [Role.train, Role.test].map((role) => labelledRows(clean, roles, role, dataset));
    return { prints, training, test };
  };
  const state = await runPass(run, {
    parts: { count: partitions.length, read },
    start: { filter: emptyFilter(dataset.rows), labels: [] as Float64Array[] },
    add: ({ filter, labels }, part) => {
      new TrainingRows(filter, splits).add(part.prints, part.training, part.test);
      labels.push(sampleLabels(part, dataset));
    },
    // It counts partitions, which another run may cut differently.
    checkpoint: beside(fingerprintsOf(dataset), run.runId),
  });
  if (!state) return false;
  const target =
    dataset.task === 'regression'
      ? profileOfNumbers(concatCells(state.labels))
      : { shares: dataset.classCounts.map((count) => count / dataset.rows.train) };
  await new TrainingRows(state.filter, splits, target).write(run.store, path);
  return true;
}
