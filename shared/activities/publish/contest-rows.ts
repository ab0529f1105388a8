import { weightsOf } from '../../features/block.js';
import type { Dataset } from '../../features/dataset.js';
import { encodeContent, encodeFeatures } from '../../features/encode.js';
import { encodeLabel } from '../../features/label.js';
import { hashText } from '../../hash.js';
import { outputCount } from '../../learners/types.js';
import type { ScoredChunk } from '../../metrics/types.js';
import { problemOf, type ModelFile } from '../../model/model-file.js';
import { predictFrame } from '../../model/score-frame.js';
import { tallyFeatures, type FeatureTally } from '../../model/tally.js';
import type { ModelSpec } from '../../recipe/schema.js';
import { contentHashes, type RowPrints, type TrainingRows } from '../../registry/training-rows.js';
import { load } from '../../runtime/artifacts.js';
import type { RunContext } from '../../runtime/tasks.js';
import { labelledRows, Role } from '../../sampling/split.js';
import { contentKey } from '../../storage/content-key.js';
import { columnNamed } from '../../table/columns.js';
import type { Frame } from '../../table/frame.js';
import { rowsMarked, takeCells, takeRows } from '../../table/select-rows.js';
import { loadRows, type CleanPartition } from '../artifacts/clean-rows.js';
import { sourceOf } from '../artifacts/input.js';
import { partitionsOf, splitKeyOf, type CleanTask } from '../artifacts/partitions.js';
import { readChampionRows } from './champion-rows.js';

export interface Rivals {
  champion: ModelFile;
  /** Null when the record of the champion's rows is gone. */
  remembered: TrainingRows | null;
  challenger: ModelFile;
  /** The challenger's. */
  dataset: Dataset;
}

/** How a row relates to the champion's training rows. */
export const Trained = { no: 0, yes: 1, sameContent: 2 } as const;

/** One partition's part in a contest. The arrays have one entry for each of its test rows. */
export interface ContestRows {
  file: string;
  champion: ScoredChunk;
  challenger: ScoredChunk;
  /** The columns of the challenger's `segments`. */
  segments: Frame;
  trained: Uint8Array;
  content: Uint32Array;
  /** 1 for a row that was not in the champion's data. */
  isNew: Uint8Array;
  /** Of all the partition's new rows, in the champion's encoding. Empty if it predicts something else. */
  newLabels: Float64Array;
  /** The content hashes of all the partition's rows, where the champion may have been trained on some. */
  allContent: Uint32Array;
  /** Of the champion's features: on all the new rows, and on the test rows. */
  tallies: { new: FeatureTally[]; test: FeatureTally[] };
}

/** A contest is held in one activity, so it reads partitions only until it has about so many predictions. */
const MAX_PREDICTIONS = 1_000_000;
/** Beyond that, it reads a partition of so many new files, since any one of them may be at fault. */
const MAX_NEW_FILES = 12;

function isChanged({ lineage }: ModelFile, { partition: { file } }: CleanTask): boolean {
  return !lineage.files.some(
    ({ location, version }) => location === file.location && version === file.version,
  );
}

/** Every partition or, of a large table, a random share of them, with some of each file that is new to the champion. */
function choosePartitions(partitions: CleanTask[], { champion, dataset }: Rivals): CleanTask[] {
  const share = MAX_PREDICTIONS / (dataset.rows.test * outputCount(problemOf(dataset)));
  if (share >= 1) return partitions;
  const ticket = ({ partition }: CleanTask): number =>
    hashText(`${partition.file.location} ${partition.firstRow}`);
  const shuffled = partitions.toSorted((a, b) => ticket(a) - ticket(b));
  const chosen = shuffled.slice(0, Math.ceil(share * partitions.length));
  const changed = shuffled.filter((task) => isChanged(champion, task)).reverse();
  const firstOfEach = new Map(changed.map((task) => [task.partition.file.location, task]));
  return [...new Set([...chosen, ...[...firstOfEach.values()].slice(-MAX_NEW_FILES)])];
}

export const specOf = ({ name, lineage }: ModelFile): ModelSpec | undefined =>
  lineage.recipe.models.find((spec) => spec.name === name);

export const definitionOf = ({ label, labelSource }: ModelFile): string =>
  contentKey(label.threshold, labelSource.derive);

/** True also where the classes differ, which is itself a move of the target. */
function isSameQuantity(a: ModelFile, b: ModelFile): boolean {
  return (
    a.label.column.toLowerCase() === b.label.column.toLowerCase() &&
    definitionOf(a) === definitionOf(b) &&
    (a.task === 'regression') === (b.task === 'regression')
  );
}

function tally({ features }: ModelFile, frame: Frame): FeatureTally[] {
  return tallyFeatures(features, frame, encodeFeatures(features, frame));
}

function trainedOn(remembered: TrainingRows | null, prints: RowPrints, row: number): number {
  if (!remembered || remembered.trainedOnPlace(prints, row)) return Trained.yes;
  return remembered.trainedOnContent(prints, row) ? Trained.sameContent : Trained.no;
}

async function readContestPartition(run: RunContext, rivals: Rivals, task: CleanTask): Promise<ContestRows> {
  const { champion, remembered, challenger, dataset } = rivals;
  const { derived } = await load(run, sourceOf(run));
  const clean = await loadRows<CleanPartition>(run, task.rows);
  const { frame, place } = await readChampionRows(run, champion, { task, clean, derived });
  const label = encodeLabel(dataset.label, clean.frame);
  const withRole = (role: number): Uint32Array =>
    labelledRows(clean, task.roles, role, dataset).filter((row) => !Number.isNaN(label[row]));
  const test = withRole(Role.test);

  const isSplitAlike = remembered?.splits.includes(splitKeyOf(task)) ?? false;
  const content = isSplitAlike
    ? new Uint32Array(frame.rows)
    : contentHashes(encodeContent(champion.features, frame));
  const isAlike = isSameQuantity(champion, challenger);
  const known = isAlike ? encodeLabel(champion.label, clean.frame) : label;
  const prints = { place, content, label: known };
  const isNew = new Uint8Array(frame.rows);
  if (isChanged(champion, task)) {
    const isKnown = remembered?.recognizer(prints);
    for (const rows of [withRole(Role.train), test])
      for (const row of rows) isNew[row] = Number(!isKnown?.(row));
  }

  const [championTest, challengerTest] = [takeRows(frame, test), takeRows(clean.frame, test)];
  const truth = { label: takeCells(label, test), weight: weightsOf(dataset, challengerTest) };
  const fresh = rowsMarked(isNew);
  return {
    file: task.partition.file.location,
    champion: { ...truth, ...predictFrame(champion, championTest).outputs },
    challenger: { ...truth, ...predictFrame(challenger, challengerTest).outputs },
    segments: {
      rows: test.length,
      columns: [...new Set(specOf(challenger)?.segments)].map((name) => columnNamed(challengerTest, name)),
    },
    trained: Uint8Array.from(test, (row) => (isSplitAlike ? Trained.no : trainedOn(remembered, prints, row))),
    content: takeCells(content, test),
    isNew: takeCells(isNew, test),
    newLabels: takeCells(known, isAlike ? fresh : new Uint32Array()),
    allContent: isSplitAlike ? new Uint32Array() : content,
    tallies: { new: tally(champion, takeRows(frame, fresh)), test: tally(champion, championTest) },
  };
}

/** Scores both models on the challenger's test rows, each through its own columns and encodings. */
export async function readContestRows(run: RunContext, rivals: Rivals): Promise<ContestRows[]> {
  const parts = [];
  for (const task of choosePartitions(await load(run, partitionsOf(run)), rivals)) {
    parts.push(await readContestPartition(run, rivals, task));
  }
  return parts;
}
