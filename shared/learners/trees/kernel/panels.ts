// The features that the current tree may use, each in a slot, and a second copy of their bins for histograms: eight
// slots to a panel, and in a panel one row after another. A row's eight bins then come from one cache line, and
// their eight histograms fit in the first-level cache.
import { allocate, allocateArray, at, put } from './memory';
import { randomBelow } from './random';
import { featuresPerTree } from './settings';
import { binCountOf, columnOf, featureCount, rowCount } from './table';

export const PANEL_SLOTS: i32 = 8;

/** The bins of all slots together. */
export let totalBins: i32 = 0;
let slotFeatures: usize = 0;
let panels: usize = 0;
let panelBytes: usize = 0;
let isFilled = false;

export function createPanels(): void {
  slotFeatures = allocateArray<i32>(featuresPerTree);
  panelBytes = usize((rowCount + 15) & ~15) * PANEL_SLOTS;
  panels = 0;
  isFilled = false;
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
  if (featuresPerTree < featureCount) isFilled = false;
}

/** Panels are made on first use: a forest that looks at few features per node never needs them. */
export function panelFor(firstSlot: i32): usize {
  if (!panels) panels = allocate(f64(panelBytes) * f64((featuresPerTree + PANEL_SLOTS - 1) / PANEL_SLOTS));
  if (!isFilled) for (let slot = 0; slot < featuresPerTree; slot += PANEL_SLOTS) fillPanel(slot);
  isFilled = true;
  return panels + usize(firstSlot / PANEL_SLOTS) * panelBytes;
}

function slotColumn(slot: i32): usize {
  return columnOf(featureIn(min(slot, featuresPerTree - 1)));
}

function zipBytes(first: usize, second: usize): v128 {
  const a = v128.load64_zero(first);
  const b = v128.load64_zero(second);
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

function storeFourRows(target: usize, firstHalves: v128, secondHalves: v128): void {
  v128.store(target, i32x4.shuffle(firstHalves, secondHalves, 0, 4, 1, 5));
  v128.store(target, i32x4.shuffle(firstHalves, secondHalves, 2, 6, 3, 7), 16);
}

/** Transposes eight rows of eight columns at a time. */
function fillPanel(slot: i32): void {
  const panel = panels + usize(slot / PANEL_SLOTS) * panelBytes;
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
    inline.always(storeFourRows(panel + row * 8, earlyAbcd, earlyEfgh));
    inline.always(storeFourRows(panel + row * 8 + 32, lateAbcd, lateEfgh));
  }
}
