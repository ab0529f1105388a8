// The hottest loops of a fit: adding rows to the histograms of a group of slots. `Cell` is i64 or, when wide, v128.
import { at, put } from './memory';
import { moments } from './moments';
import { GROUP_SLOTS, panelSlots } from './panels';
import { hasWideCells } from './settings';

/** Eight more than there are bins, so that the slots start in different cache sets. */
export const SLOT_CELLS: usize = 264;
/** Gives `prefetch` a result, or it would be optimized away. */
const SINK = memory.data(4);

export function addCells<Cell>(a: Cell, b: Cell): Cell {
  if (isVector<Cell>()) return i64x2.add(a, b);
  else return a + b;
}

function gather<Cell>(rows: usize, count: i32, target: usize): void {
  const source = moments;
  for (let i = 0; i < count; i++) put<Cell>(target, i, at<Cell>(source, at<i32>(rows, i)));
}

export function gatherMoments(rows: usize, count: i32, target: usize): void {
  if (hasWideCells) gather<v128>(rows, count, target);
  else gather<i64>(rows, count, target);
}

/**
 * Brings rows' moments and their bins in one panel into the cache. WebAssembly has no prefetch, but a loop this short
 * keeps many more cache misses in flight than the long ones below.
 */
export function prefetch(panel: usize, rows: usize, count: i32): void {
  const stride = panelSlots;
  const source = moments;
  const shift = hasWideCells ? 4 : 3;
  let bits = 0;
  for (let next = rows, end = rows + usize(count) * 4; next < end; next += 4) {
    const row = load<u32>(next);
    bits ^= load<i32>(panel + row * stride) ^ load<i32>(source + (row << shift));
  }
  store<i32>(SINK, bits);
}

function addToBin<Cell>(cells: usize, slot: usize, bin: usize, moment: Cell): void {
  const cell = cells + bin * sizeof<Cell>() + slot * SLOT_CELLS * sizeof<Cell>();
  store<Cell>(cell, addCells<Cell>(load<Cell>(cell), moment));
}

/** Inlined with a constant number of slots, so that no test is left and each slot's place is in its instruction. */
function addRows<Cell>(cells: usize, panel: usize, rows: usize, count: i32, slots: i32): void {
  const stride = panelSlots;
  const source = moments;
  for (let next = rows, end = rows + usize(count) * 4; next < end; next += 4) {
    const row = load<i32>(next);
    const bins = panel + row * stride;
    const moment = at<Cell>(source, row);
    inline.always(addToBin<Cell>(cells, 0, load<u8>(bins, 0), moment));
    if (slots > 1) inline.always(addToBin<Cell>(cells, 1, load<u8>(bins, 1), moment));
    if (slots > 2) inline.always(addToBin<Cell>(cells, 2, load<u8>(bins, 2), moment));
    if (slots > 3) inline.always(addToBin<Cell>(cells, 3, load<u8>(bins, 3), moment));
    if (slots > 4) inline.always(addToBin<Cell>(cells, 4, load<u8>(bins, 4), moment));
    if (slots > 5) inline.always(addToBin<Cell>(cells, 5, load<u8>(bins, 5), moment));
    if (slots > 6) inline.always(addToBin<Cell>(cells, 6, load<u8>(bins, 6), moment));
    if (slots > 7) inline.always(addToBin<Cell>(cells, 7, load<u8>(bins, 7), moment));
  }
}

function addToSlots<Cell>(cells: usize, panel: usize, rows: usize, count: i32, slots: i32): void {
  if (slots >= GROUP_SLOTS) inline.always(addRows<Cell>(cells, panel, rows, count, GROUP_SLOTS));
  else if (slots == 7) inline.always(addRows<Cell>(cells, panel, rows, count, 7));
  else if (slots == 6) inline.always(addRows<Cell>(cells, panel, rows, count, 6));
  else if (slots == 5) inline.always(addRows<Cell>(cells, panel, rows, count, 5));
  else if (slots == 4) inline.always(addRows<Cell>(cells, panel, rows, count, 4));
  else inline.always(addRows<Cell>(cells, panel, rows, count, slots));
}

/** Adds rows to the first so many slots from `cells` on, at most eight. */
export function addToGroup(cells: usize, panel: usize, rows: usize, count: i32, slots: i32): void {
  if (hasWideCells) addToSlots<v128>(cells, panel, rows, count, slots);
  else addToSlots<i64>(cells, panel, rows, count, slots);
}
