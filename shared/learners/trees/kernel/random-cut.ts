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

/** Uniform in value between the node's least and greatest bins. Where only one is filled, it is cut from the missing. */
function drawThreshold(key: u32, feature: i32): i32 {
  const filled = orderLength - i32(binAt(orderLength - 1) == MISSING);
  drawnSplit = MISSING - 1;
  if (filled == 1) return 1;

  const positions = binPositionsOf(feature);
  let low = binAt(0);
  let high = binAt(filled - 1);
  const share = f64(key) / 4294967296;
  const threshold = at<f64>(positions, low) + share * (at<f64>(positions, high) - at<f64>(positions, low));
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    const isLeft = at<f64>(positions, middle) <= threshold;
    low = select(middle, low, isLeft);
    high = select(high, middle, isLeft);
  }
  drawnSplit = low;
  let length = 1;
  while (binAt(length) <= low) length++;
  return length;
}

/** Returns how many bins at the start of the order, which must hold two or more, make up one side. */
export function drawCut(node: Node, feature: i32): i32 {
  // Draws from 0 up choose the node's features.
  const key = mix(node.key, ~feature);
  return isCategorical(feature) ? drawLevels(key) : drawThreshold(key, feature);
}
