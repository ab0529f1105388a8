import { binCounts, binMatrix } from '../features/encode.js';
import { columnNamed } from '../table/columns.js';
import type { Feature } from '../features/types.js';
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

/** @param matrix The frame's encoded features. */
export function tallyFeatures(features: Feature[], frame: Frame, matrix: Matrix): FeatureTally[] {
  return binCounts(features, binMatrix(features, matrix)).map((counts, index) => {
    const feature = features[index];
    const tally: FeatureTally = { counts, unseen: 0, unseenExamples: [] };
    if (feature.kind === 'numeric' || counts[counts.length - 1] === 0) return tally;

    // A column with many levels continues in further features. Its first one counts what none of them knows.
    const sharing = matrix.columns.filter(
      (_, i) => features[i].kind === 'categorical' && features[i].column === feature.column,
    );
    if (sharing[0] !== matrix.columns[index]) return tally;

    const column = columnNamed(frame, feature.column);
    const examples = new Set<string>();
    matrix.columns[index].forEach((level, row) => {
      const spelled =
        Number.isNaN(level) && sharing.every((levels) => Number.isNaN(levels[row]))
          ? cellText(column, row)
          : null;
      if (spelled === null) return;
      tally.unseen++;
      if (examples.size < MAX_EXAMPLES) examples.add(spelled.slice(0, MAX_EXAMPLE_LENGTH));
    });
    return { ...tally, unseenExamples: [...examples] };
  });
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
