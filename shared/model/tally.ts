import { binCounts, binMatrix, columnsOf } from '../features/encode.js';
import { knownValues } from '../features/known-values.js';
import { columnNamed } from '../table/columns.js';
import { groupsOf, type Feature } from '../features/transformers/index.js';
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

/** @param values Of a feature of the column. Where it is not missing, the cell is known. */
function countUnseen(column: Column, values: Float64Array, known: Set<string>): Omit<FeatureTally, 'counts'> {
  const examples = new Set<string>();
  let unseen = 0;
  for (let row = 0; row < values.length; row++) {
    const spelled = Number.isNaN(values[row]) ? cellText(column, row) : null;
    if (spelled === null || known.has(spelled)) continue;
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
  for (const { first } of groupsOf(features)) {
    // A column's first feature counts what none of them knows.
    if (features[first].kind !== 'categorical' || tallies[first].counts.at(-1) === 0) continue;
    const [name] = columnsOf(features[first]);
    const known = knownValues(features).get(name) ?? new Set();
    Object.assign(tallies[first], countUnseen(columnNamed(frame, name), matrix.columns[first], known));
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
