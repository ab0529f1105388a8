// A node's histogram: for each slot and bin, the sum of its rows' packed moments. `Cell` is i64 or, when wide, v128.
import { allocate, allocateArray, at, put } from './memory';
import { cellBytes, moments } from './moments';
import { Node } from './node';
import { PANEL_SLOTS, featureIn, panelFor } from './panels';
import { featuresPerTree, wide } from './settings';
import { MISSING, binCountOf } from './table';

/** Eight more than there are bins, so that the slots start in different cache sets. */
const SLOT_CELLS: usize = 264;
/** Rows are taken so many at a time, with their moments copied side by side for all panels to read. */
const TILE_ROWS: i32 = 16384;

let tile: usize = 0;
/** Free histograms, each holding the address of the next. */
let freeList: usize = 0;
let unallocated: i32 = 0;

export function createHistograms(limit: i32): void {
  tile = allocateArray<v128>(TILE_ROWS);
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

export function addCells<Cell>(a: Cell, b: Cell): Cell {
  if (isVector<Cell>()) return i64x2.add(a, b);
  else return a + b;
}

export function gatherMoments<Cell>(rows: usize, count: i32, target: usize): void {
  const source = moments;
  for (let i = 0; i < count; i++) put<Cell>(target, i, at<Cell>(source, at<i32>(rows, i)));
}

function addToBin<Cell>(cells: usize, slot: usize, bin: usize, moment: Cell): void {
  const cell = cells + bin * sizeof<Cell>() + slot * SLOT_CELLS * sizeof<Cell>();
  store<Cell>(cell, addCells<Cell>(load<Cell>(cell), moment));
}

/** The hottest loop of a fit. It is unrolled so that each slot's place is a constant in the instruction. */
function addRows<Cell>(cells: usize, panel: usize, slots: i32, rows: usize, count: i32): void {
  let source = tile;
  for (let next = rows, end = rows + usize(count) * 4; next < end; next += 4) {
    const bins = panel + load<u32>(next) * PANEL_SLOTS;
    const moment = load<Cell>(source);
    source += sizeof<Cell>();
    inline.always(addToBin<Cell>(cells, 0, load<u8>(bins, 0), moment));
    if (slots == 1) continue;
    inline.always(addToBin<Cell>(cells, 1, load<u8>(bins, 1), moment));
    if (slots == 2) continue;
    inline.always(addToBin<Cell>(cells, 2, load<u8>(bins, 2), moment));
    if (slots == 3) continue;
    inline.always(addToBin<Cell>(cells, 3, load<u8>(bins, 3), moment));
    if (slots == 4) continue;
    inline.always(addToBin<Cell>(cells, 4, load<u8>(bins, 4), moment));
    if (slots == 5) continue;
    inline.always(addToBin<Cell>(cells, 5, load<u8>(bins, 5), moment));
    if (slots == 6) continue;
    inline.always(addToBin<Cell>(cells, 6, load<u8>(bins, 6), moment));
    if (slots == 7) continue;
    inline.always(addToBin<Cell>(cells, 7, load<u8>(bins, 7), moment));
  }
}

function addPanel<Cell>(cells: usize, panel: usize, slots: i32, rows: usize, count: i32): void {
  if (slots >= PANEL_SLOTS) inline.always(addRows<Cell>(cells, panel, PANEL_SLOTS, rows, count));
  else inline.always(addRows<Cell>(cells, panel, slots, rows, count));
}

function usedBytes(slot: i32): usize {
  return usize(binCountOf(featureIn(slot))) * cellBytes();
}

function clearSlots(histogram: usize, firstSlot: i32): void {
  for (let slot = firstSlot; slot < min(firstSlot + PANEL_SLOTS, featuresPerTree); slot++) {
    const cells = cellsOf(histogram, slot);
    for (let next = cells, end = cells + usedBytes(slot); next < end; next += 32) {
      v128.store(next, i64x2.splat(0));
      v128.store(next, i64x2.splat(0), 16);
    }
    v128.store(cells + usize(MISSING) * cellBytes(), i64x2.splat(0));
  }
}

function fill<Cell>(node: Node): void {
  for (let first = 0; first < node.count; first += TILE_ROWS) {
    const rows = node.rows + usize(first) * 4;
    const count = min(TILE_ROWS, node.count - first);
    gatherMoments<Cell>(rows, count, tile);
    for (let slot = 0; slot < featuresPerTree; slot += PANEL_SLOTS) {
      if (first == 0) clearSlots(node.histogram, slot);
      addPanel<Cell>(cellsOf(node.histogram, slot), panelFor(slot), featuresPerTree - slot, rows, count);
    }
  }
}

/** Leaves the node without one when all are in use. */
export function buildHistogram(node: Node): void {
  node.histogram = takeHistogram();
  if (!node.histogram) return;
  if (wide) fill<v128>(node);
  else fill<i64>(node);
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
