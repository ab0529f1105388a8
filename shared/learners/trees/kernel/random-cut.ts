// The one cut that extra trees try for a feature at a node.
import { ORDER, binAt, orderLength } from './bin-order';
import { at, put } from './memory';
import { Node } from './node';
import { mix, randomBelow } from './random';
import { MISSING, binPositionsOf, isCategorical } from './table';

/** Of the cut last drawn for a numeric feature: the last bin that goes left, which may hold none of the node's rows. */
export let drawnSplit: i32 = 0;

/** Each level takes a side by the toss of a coin. If all take the same, one is set apart. */
function drawLevels(key: u32): i32 {
  let length = 0;
  for (let position = 0; position < orderLength; position++) {
    if (mix(key, binAt(position)) & 1) swapBins(position, length++);
  }
  if (length > 0 && length < orderLength) return length;
  swapBins(0, randomBelow(key, 256, orderLength));
  return 1;
}

function swapBins(first: i32, second: i32): void {
  const bin = binAt(first);
  put<u8>(ORDER, first, u8(binAt(second)));
  put<u8>(ORDER, second, u8(bin));
}

/** Draws from 0 up choose the node's features. */
function keyOf(node: Node, feature: i32): u32 {
  return mix(node.key, ~feature);
}

/** Sets `drawnSplit`, uniformly in value between the node's least and greatest bins, which must differ. */
export function drawThreshold(node: Node, feature: i32, least: i32, greatest: i32): void {
  const positions = binPositionsOf(feature);
  const start = at<f64>(positions, least);
  const threshold = start + (f64(keyOf(node, feature)) / 4294967296) * (at<f64>(positions, greatest) - start);
  let last = least;
  for (let span = greatest - least; span > 1; span -= span >> 1) {
    last += (span >> 1) & -i32(at<f64>(positions, last + (span >> 1)) <= threshold);
  }
  drawnSplit = last;
}

/** Returns how many bins at the start of the order, which must hold two or more, make up one side. */
export function drawCut(node: Node, feature: i32): i32 {
  if (isCategorical(feature)) return drawLevels(keyOf(node, feature));
  const filled = orderLength - i32(binAt(orderLength - 1) == MISSING);
  // A lone value is cut from the missing ones.
  if (filled == 1) drawnSplit = MISSING - 1;
  else drawThreshold(node, feature, binAt(0), binAt(filled - 1));
  let length = 1;
  while (binAt(length) <= drawnSplit) length++;
  return length;
}
