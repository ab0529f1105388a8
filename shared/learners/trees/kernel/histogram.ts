// A node's histogram: for each slot and bin, the sum of its rows' packed moments.
import { SLOT_CELLS, addToGroup, prefetch } from './accumulate';
import { allocate, at } from './memory';
import { cellBytes } from './moments';
import { Node } from './node';
import { GROUP_SLOTS, featureIn, fillPanels, panelPlace, panelSlots } from './panels';
import { featuresPerTree } from './settings';
import { MISSING, binCountOf, rowCount } from './table';

/** Rows are taken so many at a time, which then stay in cache from one group of slots to the next. */
const TILE_ROWS: i32 = 1024;
/** The last-level cache holds a smaller table, and fetching ahead then costs more than it saves. */
const MIN_PREFETCHED_BYTES: f64 = 12e6;

/** Free histograms, each holding the address of the next. */
let freeList: usize = 0;
/** How many more may be made. */
let unallocated: i32 = 0;

export function createHistograms(limit: i32): void {
  freeList = 0;
  unallocated = limit;
}

export function cellsOf(histogram: usize, slot: i32): usize {
  return histogram + usize(slot) * SLOT_CELLS * cellBytes();
}

export function releaseHistogram(node: Node): void {
  if (!node.histogram) return;
  store<usize>(node.histogram, freeList);
  freeList = node.histogram;
  node.histogram = 0;
}

/** 0 when the limit is reached. */
function takeHistogram(): usize {
  const histogram = freeList;
  if (histogram) freeList = load<usize>(histogram);
  if (histogram || unallocated == 0) return histogram;
  unallocated--;
  return allocate(f64(featuresPerTree) * f64(SLOT_CELLS * cellBytes()));
}

function usedBytes(slot: i32): usize {
  return usize(binCountOf(featureIn(slot))) * cellBytes();
}

function clearGroup(histogram: usize, firstSlot: i32): void {
  for (let slot = firstSlot; slot < min(firstSlot + GROUP_SLOTS, featuresPerTree); slot++) {
    const cells = cellsOf(histogram, slot);
    for (let next = cells, end = cells + usedBytes(slot); next < end; next += 32) {
      v128.store(next, i64x2.splat(0));
      v128.store(next, i64x2.splat(0), 16);
    }
    v128.store(cells + usize(MISSING) * cellBytes(), i64x2.splat(0));
  }
}

/** Leaves the node without one when all are in use. */
export function buildHistogram(node: Node): void {
  node.histogram = takeHistogram();
  if (!node.histogram) return;
  fillPanels();
  const isLarge = f64(rowCount) * f64(featuresPerTree + cellBytes()) > MIN_PREFETCHED_BYTES;
  for (let first = 0; first < node.count; first += TILE_ROWS) {
    const rows = node.rows + usize(first) * 4;
    const count = min(TILE_ROWS, node.count - first);
    // The processor fetches ahead by itself where rows lie close together.
    const isScattered = abs(at<i32>(rows, 0) - at<i32>(rows, count - 1)) > 3 * count;
    for (let slot = 0; slot < featuresPerTree; slot += GROUP_SLOTS) {
      if (first == 0) clearGroup(node.histogram, slot);
      if (slot % panelSlots == 0 && isLarge && isScattered) prefetch(panelPlace(slot), rows, count);
      addToGroup(cellsOf(node.histogram, slot), panelPlace(slot), rows, count, featuresPerTree - slot);
    }
  }
}

/** Takes one child's histogram from its parent's, in place, which leaves the other child's. */
export function subtractHistogram(parent: usize, child: usize): void {
  const distance = child - parent;
  for (let slot = 0; slot < featuresPerTree; slot++) {
    const cells = cellsOf(parent, slot);
    const missing = cells + usize(MISSING) * cellBytes();
    // The loop may run over into the missing bin, so that is worked out first and stored last.
    const missingLeft = i64x2.sub(v128.load(missing), v128.load(missing + distance));
    for (let next = cells, end = cells + usedBytes(slot); next < end; next += 32) {
      v128.store(next, i64x2.sub(v128.load(next), v128.load(next + distance)));
      v128.store(next, i64x2.sub(v128.load(next, 16), v128.load(next + distance, 16)), 16);
    }
    v128.store(missing, missingLeft);
  }
}
