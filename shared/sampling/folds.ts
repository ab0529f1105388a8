import { sum } from '../arithmetic.js';
import { mix, toUnit } from '../hash.js';
import type { Frame } from '../table/frame.js';
import { binValues } from '../learners/trees/bin-edges.js';
import { MISSING_BIN } from '../learners/types.js';
import { columnNamed, levelIndexes, mapSpelled, numbersOf } from '../table/columns.js';
import { copyHashes } from './copies.js';
import { groupHashes } from './group-hashes.js';
import { draw } from './split.js';

/**
 * Training rows are cut into slices. Fold k validates on slice k and trains on the others; forward in time, it
 * validates on slice k + 1 and trains on those before. A holdout is one fold over two slices.
 */
export type FoldPlan = { count: number; seed: number } & (
  | { by: 'row'; holdout?: number; /** Training rows in each class, or one total. */ strata: number[] }
  | {
      by: 'hash';
      holdout?: number;
      /** Whose values are hashed. Absent: the row's identity is. */ columns?: string[];
    }
  | {
      by: 'group';
      holdout?: number;
      column: string;
      /** Absent: groups are hashed. */ slices?: [string, number][];
    }
  | {
      by: 'time';
      column: string;
      edges: number[];
      /** Fine quantiles, to find the latest rows of any fold. */ ranks: number[];
    }
  | { by: 'column'; column: string; values: string[] }
);

function sliceCount(plan: FoldPlan): number {
  return plan.by === 'time' ? plan.count + 1 : Math.max(2, plan.count);
}

export function validationSlice(plan: FoldPlan, fold: number): number {
  return plan.by === 'time' ? fold + 1 : fold;
}

/** @param fold Null for the refit, which trains on every slice. */
export function trainingSlices(plan: FoldPlan, fold: number | null): number[] {
  const slices = Array.from({ length: sliceCount(plan) }, (_, slice) => slice);
  return fold === null
    ? slices
    : slices.filter((slice) => (plan.by === 'time' ? slice <= fold : slice !== fold));
}

const DECK_SIZE = 256;

function shuffledDeck(size: number, seed: number): Uint8Array {
  const deck = new Uint8Array(size);
  for (let card = 0; card < size; card++) {
    const place = Math.floor(toUnit(mix(seed, card)) * (card + 1));
    deck[card] = deck[place];
    deck[place] = card;
  }
  return deck;
}

/**
 * Deals rows round the slices class by class, after shuffling each run of 256 rows of a class. Every class, however
 * rare, is then spread evenly to within one row, and a row's slice depends only on its rank within its class.
 */
function dealRows(
  plan: Extract<FoldPlan, { by: 'row' }>,
  label: Float64Array,
  rowsBefore: number[],
): Uint8Array {
  const { count, seed, holdout, strata } = plan;
  const ranks = [...rowsBefore];
  const starts = strata.map((_, stratum) => sum(strata.slice(0, stratum)));
  const decks: (Uint8Array | undefined)[] = [];
  const slices = new Uint8Array(label.length);
  for (let row = 0; row < label.length; row++) {
    const stratum = strata.length === 1 ? 0 : label[row];
    const rank = ranks[stratum]++;
    const deckStart = rank - (rank % DECK_SIZE);
    let deck = decks[stratum];
    if (!deck || rank === deckStart) {
      const size = Math.min(DECK_SIZE, strata[stratum] - deckStart);
      deck = decks[stratum] = shuffledDeck(size, mix(mix(seed, stratum), deckStart));
    }
    const turn = starts[stratum] + deckStart + deck[rank - deckStart];
    slices[row] =
      holdout === undefined
        ? turn % count
        : Number(Math.round((turn + 1) * holdout) === Math.round(turn * holdout));
  }
  return slices;
}

export interface RowsToDeal {
  frame: Frame;
  hashes: Uint32Array;
  label: Float64Array;
  /** For each stratum, the training rows that come before these. */
  rowsBefore: number[];
}

export interface FoldColumns {
  slice: Uint8Array;
  /** Early stopping holds out the rows where this is highest: random rows, random groups or the latest rows. */
  stoppingRank: Uint8Array;
}

function randomRanks(hashes: Uint32Array): Uint8Array {
  const ranks = new Uint8Array(hashes.length);
  for (let row = 0; row < ranks.length; row++) ranks[row] = draw(hashes[row], 'stopping') * 256;
  return ranks;
}

function hashedSlice({ count, holdout }: { count: number; holdout?: number }, hash: number): number {
  const unit = draw(hash, 'fold');
  return holdout === undefined ? Math.floor(unit * count) : Number(unit >= holdout);
}

export function assignFolds(plan: FoldPlan, { frame, hashes, label, rowsBefore }: RowsToDeal): FoldColumns {
  if (plan.by === 'row')
    return { slice: dealRows(plan, label, rowsBefore), stoppingRank: randomRanks(hashes) };
  if (plan.by === 'hash') {
    const keys = plan.columns ? copyHashes(frame, plan.columns, plan.seed) : hashes;
    return { slice: Uint8Array.from(keys, (key) => hashedSlice(plan, key)), stoppingRank: randomRanks(keys) };
  }
  const column = columnNamed(frame, plan.column);
  if (plan.by === 'column') {
    return { slice: Uint8Array.from(levelIndexes(column, plan.values)), stoppingRank: randomRanks(hashes) };
  }
  if (plan.by === 'time') {
    // A row without a time counts as the earliest, so it is never validated on.
    const binned = (edges: number[]): Uint8Array =>
      binValues(numbersOf(column), edges).map((bin) => (bin === MISSING_BIN ? 0 : bin));
    return { slice: binned(plan.edges), stoppingRank: binned(plan.ranks) };
  }
  const groups = groupHashes(column, plan.seed);
  const listed = new Map(plan.slices);
  const planned = plan.slices && mapSpelled(column, (value) => listed.get(value) ?? NaN);
  const slice = Uint8Array.from(groups, (group, row) =>
    planned && !Number.isNaN(planned[row]) ? planned[row] : hashedSlice(plan, group),
  );
  return { slice, stoppingRank: randomRanks(groups) };
}
