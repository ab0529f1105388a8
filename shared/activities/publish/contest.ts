import { UserError } from '../../errors.js';
import { spellScore } from '../../evaluation/score-checks.js';
import { takeScored, worseSegments, type WorseSegment } from '../../evaluation/segments.js';
import { columnsOf } from '../../features/encode.js';
import { fileName, foldName, listSome } from '../../ingest/names.js';
import { concatChunks } from '../../metrics/chunks.js';
import { computeMetric } from '../../metrics/index.js';
import { measureDrift, MIN_DRIFT_ROWS } from '../../model/drift.js';
import { problemOf, type ModelFile } from '../../model/model-file.js';
import { addTallies } from '../../model/tally.js';
import type { Contest } from '../../registry/challenge.js';
import { readVersion } from '../../registry/resolve.js';
import { scrambledFiles } from '../../registry/signal.js';
import { readTestedFit } from '../../registry/tested-fit.js';
import { TrainingRows, trainingRowsPath } from '../../registry/training-rows.js';
import type { RunContext } from '../../runtime/tasks.js';
import { contentKey } from '../../storage/content-key.js';
import { concatCells, concatFrames, rowsWhere, takeRows } from '../../table/select-rows.js';
import {
  definitionOf,
  readContestRows,
  specOf,
  Trained,
  type ContestRows,
  type Rivals,
} from './contest-rows.js';
import { movesOfTarget } from './contest-target.js';

const MIN_ROWS = 10;
const MIN_ROWS_FOR_FINAL_FIT = 100;
/** Feature values that so many rows share no longer point to one row, and cannot be memorized as one. */
const COMMON_CONTENT_ROWS = 5;

/** A challenger as it was tested. */
export interface Entrant extends Pick<Rivals, 'challenger' | 'dataset'> {
  hasFinalFit: boolean;
  /** The columns that its recipe lets it learn from, and those that they are derived from. */
  offered: string[];
}

function askedOf(model: ModelFile): string {
  const { decision, calibrate, interval } = specOf(model) ?? {};
  return contentKey(decision, calibrate, interval);
}

async function contestWith(run: RunContext, entrant: Entrant, champion: ModelFile): Promise<Contest> {
  const key = champion.lineage.trainingRows;
  const remembered = key ? await TrainingRows.read(run.store, trainingRowsPath(champion.name, key)) : null;
  const rivals = { ...entrant, champion, remembered };
  const parts = await readContestRows(run, rivals);
  const hasNewRows = parts.some(({ newLabels }) => newLabels.length > 0);
  return {
    ...compare(rivals, parts),
    ...driftOf(rivals, parts),
    moves: movesOfTarget(rivals, parts),
    answersDiffer: askedOf(champion) !== askedOf(entrant.challenger),
    leftOut: leftOutOf(champion, entrant),
    learnsMore: entrant.hasFinalFit && hasNewRows ? 'new-rows' : undefined,
  };
}

/**
 * Compares a new model with a champion, and its data with the champion's. What prevents either is no failure.
 *
 * A final fit has seen later rows than any tested one, and would beat each new challenger by that alone. So tested fit
 * meets tested fit, unless the challenger is to be used as it is and the champion has enough rows left to be judged on.
 */
export async function holdContest(
  run: RunContext,
  entrant: Entrant,
  championVersion: number,
): Promise<Contest> {
  try {
    const champion = await readVersion(run.store, entrant.challenger.name, championVersion);
    const { finalFit } = champion.lineage;
    if (finalFit && !entrant.hasFinalFit) {
      const direct = await contestWith(run, entrant, champion);
      if (direct.scores && direct.scores.rows >= MIN_ROWS_FOR_FINAL_FIT) return direct;
    }
    const contest = await contestWith(run, entrant, await readTestedFit(run.store, champion));
    if (finalFit) {
      const remark = `Version ${championVersion} was scored as it was tested, before its final fit.`;
      return { ...contest, remarks: [remark, ...(contest.remarks ?? [])] };
    }
    return entrant.hasFinalFit ? { ...contest, learnsMore: contest.learnsMore ?? 'test-rows' } : contest;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return incomparable(error.message.replace(/\.$/, ''));
  }
}

function incomparable(cause: string): Contest {
  return {
    objections: [{ gate: 'incomparable', finding: `no fair comparison with it is possible (${cause})` }],
  };
}

/** A derived column that is merely gone from the recipe was not left out on purpose, unless its inputs were too. */
function leftOutOf(champion: ModelFile, { challenger, offered }: Entrant): string[] {
  const { ignore = [] } = specOf(challenger) ?? {};
  const isAmong = (names: string[], name: string): boolean =>
    names.some((other) => foldName(other) === foldName(name));
  const ignored = champion.features.flatMap(columnsOf).filter((name) => isAmong(ignore, name));
  const unread = champion.inputs
    .map(({ name }) => name)
    .filter((name) => !isAmong([...offered, ...challenger.inputs.map((input) => input.name)], name));
  return [...new Set([...ignored, ...unread])];
}

function differenceInTarget(champion: ModelFile, challenger: ModelFile): string | null {
  const [before, now] = [champion.label, challenger.label];
  if (before.column.toLowerCase() !== now.column.toLowerCase())
    return `it predicts "${before.column}", not "${now.column}"`;
  if (champion.task !== challenger.task)
    return `it is a ${champion.task} model, not a ${challenger.task} one`;
  if (definitionOf(champion) !== definitionOf(challenger)) return `it defines "${now.column}" differently`;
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
  const rows = { champion: takeScored(scored[0], fair), challenger: takeScored(scored[1], fair) };
  const scores = {
    metric,
    rows: fair.length,
    champion: computeMetric(metric, rows.champion),
    challenger: computeMetric(metric, rows.challenger),
  };
  const segments = takeRows(concatFrames(parts.map((part) => part.segments)), fair);
  const remarks = remarkOn(worseSegments(segments, metric, rows));
  const scrambled = scrambledFiles(scored, newRowsByFile(parts)).map(fileName);
  if (scrambled.length === 0) return { scores, remarks };
  const finding = `neither model predicts the new rows of ${listSome(scrambled)} better than chance, so their labels may be scrambled`;
  return { scores, remarks, objections: [{ gate: 'scrambled-labels', finding }] };
}

function remarkOn(worse: WorseSegment[]): string[] {
  const places = worse.map(
    ({ column, value, champion, challenger }) =>
      `"${column}" is ${value} (${spellScore(challenger)} against ${spellScore(champion)})`,
  );
  return places.length === 0 ? [] : [`The new one is clearly worse where ${listSome(places)}.`];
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
