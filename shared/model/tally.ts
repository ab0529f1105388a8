import { binCounts, binMatrix } from '../features/encode.js';
import { columnNamed } from '../table/columns.js';
import { groupsOf, type Feature, type FeatureGroup } from '../features/transformers/index.js';
import { cellText, type Column, type Frame } from '../table/frame.js';
import type { Matrix } from '../learners/types.js';

/** What some rows held for one feature. Tallies of separate rows add up. */
export interface FeatureTally {
  /** Rows by bin or level, like `ModelFile.distributions`. The last count includes the unseen ones. */
  counts: number[];
  /** Rows with a category that the model has no level for. */
  unseen: number;
  unseenExamples: string[];
}

const MAX_EXAMPLES = 3;
const MAX_EXAMPLE_LENGTH = 40;

/** Counts the cells of a group's column that hold a value, yet are missing in all of its features. */
function countUnseen(
  { transformer, features, first }: FeatureGroup,
  frame: Frame,
  matrix: Matrix,
): Omit<FeatureTally, 'counts'> {
  const column = columnNamed(frame, transformer.columns(features[0])[0]);
  const values = matrix.columns.slice(first, first + features.length);
  const examples = new Set<string>();
  let unseen = 0;
  for (let row = 0; row < frame.rows; row++) {
    const isUnknown = Number.isNaN(values[0][row]) && values.every((cells) => Number.isNaN(cells[row]));
    const spelled = isUnknown ? cellText(column, row) : null;
    if (spelled === null) continue;
    unseen++;
    if (examples.size < MAX_EXAMPLES) examples.add(spelled.slice(0, MAX_EXAMPLE_LENGTH));
  }
  return { unseen, unseenExamples: [...examples] };
}

/** @param matrix The frame's encoded features. */
export function tallyFeatures(features: Feature[], frame: Frame, matrix: Matrix): FeatureTally[] {
  const tallies = binCounts(features, binMatrix(features, matrix)).map((counts): FeatureTally => ({
    counts,
    unseen: 0,
    unseenExamples: [],
  }));
  for (const group of groupsOf(features)) {
    // A group's first feature counts what none of them knows.
    const tally = tallies[group.first];
    if (tally.counts.at(-1) !== 0 && group.transformer.levels(group.features))
      Object.assign(tally, countUnseen(group, frame, matrix));
  }
  return tallies;
}

/** An empty list stands for no rows. */
export function addTallies(total: FeatureTally[], more: FeatureTally[]): FeatureTally[] {
  if (total.length === 0 || more.length === 0) return [...total, ...more];
  return total.map((tally, index) => ({
    counts: tally.counts.map((count, bin) => count + more[index].counts[bin]),
    unseen: tally.unseen + more[index].unseen,
    unseenExamples: [...new Set([...tally.unseenExamples, ...more[index].unseenExamples])].slice(
      0,
      MAX_EXAMPLES,
    ),
  }));
}

export function countMissing(column: Column): number {
  let missing = 0;
  if (column.type === 'text') {
    const { codes } = column;
    for (let row = 0; row < codes.length; row++) if (codes[row] < 0) missing++;
  } else {
    const { values } = column;
    for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) missing++;
  }
  return missing;
}
