import { UserError } from '../../errors.js';
import type { Dataset } from '../../features/dataset.js';
import { fileName, listSome } from '../../ingest/names.js';
import { outputCount } from '../../learners/types.js';
import { concatChunks, takeChunk } from '../../metrics/chunks.js';
import { computeMetric } from '../../metrics/index.js';
import type { ScoredRows } from '../../metrics/types.js';
import { measureDrift, MIN_DRIFT_ROWS } from '../../model/drift.js';
import { problemOf, type ModelFile } from '../../model/model-file.js';
import { addTallies } from '../../model/tally.js';
import type { Contest } from '../../registry/challenge.js';
import { readVersion } from '../../registry/resolve.js';
import { scrambledFiles } from '../../registry/signal.js';
import { TrainingRows, trainingRowsPath } from '../../registry/training-rows.js';
import type { RunContext } from '../../runtime/tasks.js';
import { contentKey } from '../../storage/content-key.js';
import { concatCells, rowsWhere } from '../../table/select-rows.js';
import { readContestRows, Trained, type ContestRows, type Rivals } from './contest-rows.js';

const MIN_ROWS = 10;
/** Feature values that so many rows share no longer point to one row, and cannot be memorized as one. */
const COMMON_CONTENT_ROWS = 5;

/** Compares a new model with a champion, and its data with the champion's. What prevents either is no failure. */
export async function holdContest(
  run: RunContext,
  { challenger, dataset }: { challenger: ModelFile; dataset: Dataset },
  championVersion: number,
): Promise<Contest> {
  try {
    const champion = await readVersion(run.store, challenger.name, championVersion);
    const key = champion.lineage.trainingRows;
    const remembered = key ? await TrainingRows.read(run.store, trainingRowsPath(champion.name, key)) : null;
    const rivals = { champion, remembered, challenger, dataset };
    const parts = await readContestRows(run, rivals);
    return { ...compare(rivals, parts), ...driftOf(rivals, parts) };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return incomparable(error.message.replace(/\.$/, ''));
  }
}

function incomparable(cause: string): Contest {
  return { objection: `no fair comparison with it is possible (${cause})` };
}

function differenceInTarget(champion: ModelFile, challenger: ModelFile): string | null {
  const [before, now] = [champion.label, challenger.label];
  if (before.column.toLowerCase() !== now.column.toLowerCase())
    return `it predicts "${before.column}", not "${now.column}"`;
  if (champion.task !== challenger.task)
    return `it is a ${champion.task} model, not a ${challenger.task} one`;
  const definition = ({ label, labelSource }: ModelFile): string =>
    contentKey(label.threshold, labelSource.derive);
  if (definition(champion) !== definition(challenger)) return `it defines "${now.column}" differently`;
  if (contentKey(before.classes) !== contentKey(now.classes))
    return 'it has other classes, or another positive class';
  return null;
}

function compare({ champion, remembered, challenger }: Rivals, parts: ContestRows[]): Contest {
  const difference = differenceInTarget(champion, challenger);
  if (difference) return incomparable(difference);
  if (!remembered) return incomparable('the record of its training rows is gone');

  const problem = problemOf(challenger);
  const scored = (['champion', 'challenger'] as const).map((side) =>
    concatChunks(
      problem,
      parts.map((part) => part[side]),
    ),
  );
  const fair = fairRows(parts);
  if (fair.length < MIN_ROWS) {
    const tested = scored[0].label.length;
    return incomparable(
      fair.length === tested
        ? `it takes ${MIN_ROWS} test rows, and there are ${tested}`
        : `it was trained on all but ${fair.length} of the ${tested} test rows, and it takes ${MIN_ROWS}`,
    );
  }
  const { metric } = challenger;
  const scoreOf = (rows: ScoredRows): number | null =>
    computeMetric(metric, { ...rows, ...takeChunk(rows, fair, outputCount(problem)) });
  const scores = { metric, rows: fair.length, champion: scoreOf(scored[0]), challenger: scoreOf(scored[1]) };
  const scrambled = scrambledFiles(scored, newRowsByFile(parts)).map(fileName);
  if (scrambled.length === 0) return { scores };
  const objection = `neither model predicts the new rows of ${listSome(scrambled)} better than chance, so their labels may be scrambled`;
  return { scores, objection };
}

/** Positions among the test rows of all the parts. */
function newRowsByFile(parts: ContestRows[]): Map<string, Uint32Array> {
  const byFile = new Map<string, Uint32Array>();
  let offset = 0;
  for (const { file, isNew } of parts) {
    const rows = rowsWhere(isNew.length, (row) => isNew[row] === 1).map((row) => offset + row);
    if (rows.length > 0) byFile.set(file, concatCells([byFile.get(file) ?? new Uint32Array(), rows]));
    offset += isNew.length;
  }
  return byFile;
}

/**
 * The test rows that the champion was not trained on. Labels play no part in the choice: leaving out the rows whose
 * label the champion has seen would leave in those that contradict it.
 */
function fairRows(parts: ContestRows[]): Uint32Array {
  const trained = concatCells(parts.map((part) => part.trained));
  const content = concatCells(parts.map((part) => part.content));
  const copies = new Map<number, number>();
  trained.forEach((verdict, row) => verdict === Trained.sameContent && copies.set(content[row], 0));
  for (const { allContent } of parts) {
    for (const hash of allContent) {
      const count = copies.get(hash);
      if (count !== undefined) copies.set(hash, count + 1);
    }
  }
  const isCommon = (row: number): boolean => (copies.get(content[row]) ?? 0) >= COMMON_CONTENT_ROWS;
  return rowsWhere(
    trained.length,
    (row) => trained[row] === Trained.no || (trained[row] === Trained.sameContent && isCommon(row)),
  );
}

/** Measured on the new rows alone where there are some, since the old ones would drown a change. */
function driftOf(
  { champion, challenger }: Rivals,
  parts: ContestRows[],
): Pick<Contest, 'drift' | 'warnings'> {
  const [fresh, test] = (['new', 'test'] as const).map((rows) =>
    parts.map(({ tallies }) => tallies[rows]).reduce(addTallies),
  );
  const freshRows = fresh[0].counts.reduce((sum, count) => sum + count);
  const tallies = freshRows >= MIN_DRIFT_ROWS ? fresh : test;
  const { psi, warnings } = measureDrift(champion, tallies, challenger.lineage.recipe.driftThreshold);
  return { drift: psi, warnings };
}
