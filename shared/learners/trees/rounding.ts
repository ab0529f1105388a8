import { roundedToBytes } from './byte-codes.js';
import { sumCovers } from './compact.js';
import type { Tree } from './model.js';

/** Such trees are never cut to a depth, so the values at their splits would only take up room. */
export function dropSplitValues({ left, value }: Tree): void {
  const width = value.length / left.length;
  for (let node = 0; node < left.length; node++) {
    if (left[node] !== 0) for (let k = 0; k < width; k++) value[node * width + k] = 0;
  }
}

/**
 * Drops the digits that are far below a tree's own noise, which halves its stored size. Values and covers move by at
 * most one part in 8,192. Gains, of which importance sums thousands, move by at most one in 32.
 */
export function roundTree(tree: Tree): void {
  const { value, cover, gain } = tree;
  for (let i = 0; i < value.length; i++) if (value[i] !== 0) value[i] = roundedToBytes(value[i], 3);
  for (let node = 0; node < cover.length; node++) {
    cover[node] = roundedToBytes(cover[node], 3);
    gain[node] = roundedToBytes(gain[node], 2);
  }
  sumCovers(tree);
}

/** Multiples of this up to 1 pass through `roundTree` unchanged. */
const SHARE_UNITS = 2 ** 13;

/** Rounds the running total of each leaf's class shares, so that they still add up to exactly 1. */
export function roundShares({ left, value }: Tree, classes: number): void {
  for (let node = 0; node < left.length; node++) {
    if (left[node] !== 0) continue;
    for (let i = node * classes, total = 0, unitsGiven = 0; i < (node + 1) * classes; i++) {
      total += value[i];
      const units = Math.round(total * SHARE_UNITS);
      value[i] = (units - unitsGiven) / SHARE_UNITS;
      unitsGiven = units;
    }
  }
}
