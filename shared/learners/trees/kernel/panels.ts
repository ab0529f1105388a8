// The features that the current tree may use, each in a slot, and a second copy of their bins for histograms. That
// copy is cut into panels of up to 32 slots, each holding one row after another, so that a node's scattered rows cost
// one cache line for 32 bins instead of one for each.
import { allocate, allocateArray, at, put } from './memory';
import { randomBelow } from './random';
import { featuresPerTree } from './settings';
import { binCountOf, columnOf, featureCount, rowCount } from './table';

/** Slots are transposed and summed eight at a time. Eight histograms fit in the first-level cache. */
export const GROUP_SLOTS: i32 = 8;

/** 8, 16 or 32: the slots of a panel, and so its bytes per row. */
export let panelSlots: i32 = 0;
/** The bins of all slots together. */
export let totalBins: i32 = 0;
/** A 32-bit feature number per slot. */
let slotFeatures: usize = 0;
/** Bytes. Shape: panels x rows x `panelSlots`, each panel taking `panelBytes`. 0 until first used. */
let panels: usize = 0;
let panelBytes: usize = 0;
/** Whether they hold the current tree's features. */
let arePanelsFilled = false;

export function createPanels(): void {
  slotFeatures = allocateArray<i32>(featuresPerTree);
  panelSlots = featuresPerTree > 16 ? 32 : featuresPerTree > 8 ? 16 : 8;
  panelBytes = usize((rowCount + 15) & ~15) * panelSlots;
  panels = 0;
  arePanelsFilled = false;
}

export function featureIn(slot: i32): i32 {
  return at<i32>(slotFeatures, slot);
}

/** Selection sampling, which leaves the features in their order. */
export function drawTreeFeatures(key: u32): void {
  totalBins = 0;
  for (let feature = 0, slot = 0; slot < featuresPerTree; feature++) {
    if (randomBelow(key, feature, featureCount - feature) >= featuresPerTree - slot) continue;
    put<i32>(slotFeatures, slot++, feature);
    totalBins += binCountOf(feature);
  }
  if (featuresPerTree < featureCount) arePanelsFilled = false;
}

/** Panels are made on first use: a forest that looks at few features per node never needs them. */
export function fillPanels(): void {
  if (!panels) panels = allocate(f64(panelBytes) * f64((featuresPerTree + panelSlots - 1) / panelSlots));
  if (!arePanelsFilled) for (let slot = 0; slot < featuresPerTree; slot += GROUP_SLOTS) fillGroup(slot);
  arePanelsFilled = true;
}

/** Where the first row's bin for a slot is. */
export function panelPlace(slot: i32): usize {
  return panels + usize(slot / panelSlots) * panelBytes + usize(slot % panelSlots);
}

function slotColumn(slot: i32): usize {
  return columnOf(featureIn(min(slot, featuresPerTree - 1)));
}

function zipBytes(first: usize, second: usize): v128 {
  const a = v128.load64_zero(first);
  const b = v128.load64_zero(second);
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

function storeFourRows(target: usize, stride: usize, firstHalves: v128, secondHalves: v128): void {
  const early = i32x4.shuffle(firstHalves, secondHalves, 0, 4, 1, 5);
  const late = i32x4.shuffle(firstHalves, secondHalves, 2, 6, 3, 7);
  v128.store64_lane(target, early, 0);
  v128.store64_lane(target + stride, early, 1);
  v128.store64_lane(target + 2 * stride, late, 0);
  v128.store64_lane(target + 3 * stride, late, 1);
}

/** Transposes eight rows of eight columns at a time. */
function fillGroup(slot: i32): void {
  const panel = panelPlace(slot);
  const stride = usize(panelSlots);
  const a = slotColumn(slot);
  const b = slotColumn(slot + 1);
  const c = slotColumn(slot + 2);
  const d = slotColumn(slot + 3);
  const e = slotColumn(slot + 4);
  const f = slotColumn(slot + 5);
  const g = slotColumn(slot + 6);
  const h = slotColumn(slot + 7);
  for (let row: usize = 0, rows = usize(rowCount); row < rows; row += 8) {
    const ab = inline.always(zipBytes(a + row, b + row));
    const cd = inline.always(zipBytes(c + row, d + row));
    const ef = inline.always(zipBytes(e + row, f + row));
    const gh = inline.always(zipBytes(g + row, h + row));
    const earlyAbcd = i16x8.shuffle(ab, cd, 0, 8, 1, 9, 2, 10, 3, 11);
    const earlyEfgh = i16x8.shuffle(ef, gh, 0, 8, 1, 9, 2, 10, 3, 11);
    const lateAbcd = i16x8.shuffle(ab, cd, 4, 12, 5, 13, 6, 14, 7, 15);
    const lateEfgh = i16x8.shuffle(ef, gh, 4, 12, 5, 13, 6, 14, 7, 15);
    inline.always(storeFourRows(panel + row * stride, stride, earlyAbcd, earlyEfgh));
    inline.always(storeFourRows(panel + (row + 4) * stride, stride, lateAbcd, lateEfgh));
  }
}
