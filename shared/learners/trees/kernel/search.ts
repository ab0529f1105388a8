// The search of one node for its best split, over the features drawn for it.
import { beginClassSearch, createClassSearch, endClassSearch, searchClasses } from './class-split';
import { createLoneCells } from './lone-cells';
import { allocateArray, at, put } from './memory';
import { beginMomentSearch, bestScore, endMomentSearch, momentBound, searchMoments } from './moment-split';
import { Node } from './node';
import { listAllRows } from './partition';
import { randomBelow } from './random';
import { classCount, featuresPerNode, featuresPerTree } from './settings';

/** The slots, as 32-bit integers, in the order in which they are drawn. */
let slots: usize = 0;
/** A double for each slot drawn: the most that it can score. */
let bounds: usize = 0;

export function createSearch(labels: usize): void {
  slots = allocateArray<i32>(featuresPerTree);
  bounds = allocateArray<f64>(featuresPerTree);
  if (classCount > 0) createClassSearch(labels);
  else createLoneCells();
}

/** One step of a Fisher-Yates shuffle. */
function drawSlot(node: Node, drawn: i32): void {
  const pick = drawn + randomBelow(node.key, drawn, featuresPerTree - drawn);
  const slot = at<i32>(slots, pick);
  put<i32>(slots, pick, at<i32>(slots, drawn));
  put<i32>(slots, drawn, slot);
}

/** Returns whether the feature varies within the node. */
function searchDrawn(node: Node, drawn: i32): bool {
  const slot = at<i32>(slots, drawn);
  return classCount > 0 ? searchClasses(node, slot) : searchMoments(node, slot);
}

/** Returns the first draw with the highest finite bound, or -1. Searching that one first rules out most others. */
function boundAllDrawn(node: Node): i32 {
  let favourite = -1;
  for (let drawn = 0; drawn < featuresPerNode; drawn++) {
    const bound = classCount > 0 ? Infinity : momentBound(node, at<i32>(slots, drawn));
    put<f64>(bounds, drawn, bound);
    if (bound < Infinity && (favourite < 0 || bound > at<f64>(bounds, favourite))) favourite = drawn;
  }
  return favourite;
}

/** Returns whether there is a split worth making. */
export function findSplit(node: Node): bool {
  if (classCount > 0) beginClassSearch(node);
  else beginMomentSearch(node);
  listAllRows(slots, featuresPerTree);
  if (featuresPerNode < featuresPerTree)
    for (let drawn = 0; drawn < featuresPerNode; drawn++) drawSlot(node, drawn);

  const favourite = boundAllDrawn(node);
  let anyVaries = favourite >= 0 && searchDrawn(node, favourite);
  for (let drawn = 0; drawn < featuresPerNode; drawn++) {
    if (drawn == favourite || (anyVaries && at<f64>(bounds, drawn) <= bestScore)) continue;
    if (searchDrawn(node, drawn)) anyVaries = true;
  }
  // A node does not become a leaf just because the features drawn for it happen to be constant.
  for (let drawn = featuresPerNode; drawn < featuresPerTree && !anyVaries; drawn++) {
    drawSlot(node, drawn);
    anyVaries = searchDrawn(node, drawn);
  }
  return classCount > 0 ? endClassSearch(node) : endMomentSearch(node);
}
