// A feature that is learned from labels would give a row's own label away. So a fold's training rows are cut into parts,
// and each part gets its values from a fit to the other parts. All other rows get theirs from a fit to all the parts.
import { trainingSlices } from '../sampling/folds.js';
import type { Frame } from '../table/frame.js';
import { rowsMarked } from '../table/select-rows.js';
import { PRIORITY_RANGE, type BlockRows } from './block.js';
import type { Dataset } from './dataset.js';
import { learnedGroups, type Feature } from './transformers/index.js';

const PARTS = 8;
/** Stands for the rows that the fold does not train on, and for the fit to all parts. */
const OUTSIDE = PARTS;
const PART_INDEXES = Array.from({ length: PARTS }, (_, part) => part);

/** Of one block, for each learned group, what its transformer prepared. */
export type PreparedBlock = unknown[];
/** For each learned group, the summary of each part. */
export type PartSummaries = unknown[][];
/** For each learned group, its features as fitted for each part, and last for the rows outside. */
export type PartFits = Feature[][][];

export function prepareBlock(features: Feature[], frame: Frame): PreparedBlock {
  return learnedGroups(features).map((group) => group.learning.prepare(group.features, frame));
}

/** Cross-fits the learned features of one fold, or with a `fold` of null those of the fit to all training rows. */
export class CrossFit {
  private readonly groups;

  constructor(
    private readonly dataset: Pick<Dataset, 'features' | 'folds' | 'rows'>,
    private readonly fold: number | null,
  ) {
    this.groups = learnedGroups(dataset.features);
  }

  /** Adds a block to the summaries, which start empty. */
  add(totals: PartSummaries, rows: BlockRows, block: PreparedBlock): void {
    const parts = this.rowsByPart(rows).slice(0, PARTS);
    this.groups.forEach(({ learning, features }, group) => {
      const limit = (PRIORITY_RANGE * learning.maxRows(features)) / this.dataset.rows.train;
      totals[group] = parts.map((all, part) => {
        const selected = limit >= PRIORITY_RANGE ? all : all.filter((row) => rows.priority[row] < limit);
        const summary = learning.summarize(features, block[group], {
          selected,
          label: rows.label,
          weight: rows.weight,
        });
        return totals[group] ? learning.merge(totals[group][part], summary) : summary;
      });
    });
  }

  /** The fits of one learned group. Forward in time, a part learns only from those before it. */
  fit(totals: PartSummaries, group: number): Feature[][] {
    const { learning, features } = this.groups[group];
    const empty = learning.empty(features);
    const before = [empty];
    for (const summary of totals[group]) before.push(learning.merge(before.at(-1), summary));
    if (this.dataset.folds.by === 'time') return before.map((summary) => learning.fit(features, summary));

    const fits = [learning.fit(features, before[OUTSIDE])];
    let after = empty;
    for (const part of PART_INDEXES.toReversed()) {
      fits.unshift(learning.fit(features, learning.merge(before[part], after)));
      after = learning.merge(totals[group][part], after);
    }
    return fits;
  }

  /** One column for each learned feature, for all the rows of a block. */
  values(fits: PartFits, rows: BlockRows, block: PreparedBlock): Float32Array[] {
    const parts = this.rowsByPart(rows);
    return this.groups.flatMap(({ learning, features }, group) => {
      const columns = features.map(() => new Float32Array(rows.label.length));
      parts.forEach((selected, part) => learning.fill(fits[group][part], block[group], selected, columns));
      return columns;
    });
  }

  /** The training rows whose values are like those that new rows will get: forward in time, only the latest. */
  typicalRows(rows: BlockRows): Uint32Array[] {
    const parts = this.rowsByPart(rows).slice(0, PARTS);
    const { folds } = this.dataset;
    return folds.by === 'time' ? [parts[this.partOf(0, folds.ranks.length)]] : parts;
  }

  /** All the features, with the learned ones as fitted to all the parts. */
  features(fits: PartFits): Feature[] {
    const features = [...this.dataset.features];
    this.groups.forEach(({ first }, group) =>
      features.splice(first, fits[group][OUTSIDE].length, ...fits[group][OUTSIDE]),
    );
    return features;
  }

  /** A row's stopping rank is random, shared within a group, or a quantile of time, as the folds are. */
  private partOf(slice: number, rank: number): number {
    const { folds } = this.dataset;
    if (folds.by === 'column' && folds.count > 2) return slice % PARTS;
    if (folds.by !== 'time') return rank % PARTS;
    const share = this.fold === null ? 1 : (this.fold + 1) / (folds.count + 1);
    return Math.min(PARTS - 1, Math.floor((PARTS * rank) / (share * (folds.ranks.length + 1))));
  }

  private rowsByPart({ slice, stoppingRank }: BlockRows): Uint32Array[] {
    const trains = new Uint8Array(256);
    for (const each of trainingSlices(this.dataset.folds, this.fold)) trains[each] = 1;
    const parts = slice.map((own, row) => (trains[own] ? this.partOf(own, stoppingRank[row]) : OUTSIDE));
    return [...PART_INDEXES, OUTSIDE].map((part) => rowsMarked(parts, part));
  }
}
