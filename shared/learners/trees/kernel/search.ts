// The search of one node for its best split, over the features drawn for it.
import { beginClassSearch, createClassSearch, endClassSearch, searchClasses } from './class-split';
import { allocateArray, at, put } from './memory';
import { beginMomentSearch, createMomentSearch, endMomentSearch, searchMoments } from './moment-split';
import { Node } from './node';
import { listAllRows } from './partition';
import { randomBelow } from './random';
import { classCount, featuresPerNode, featuresPerTree } from './settings';

let undrawnSlots: usize = 0;

export function createSearch(labels: usize): void {
  undrawnSlots = allocateArray<i32>(featuresPerTree);
  if (classCount > 0) createClassSearch(labels);
  else createMomentSearch();
}

/** One step of a Fisher-Yates shuffle. */
function drawSlot(node: Node, drawn: i32): i32 {
  if (drawn == 0) listAllRows(undrawnSlots, featuresPerTree);
  const pick = drawn + randomBelow(node.key, drawn, featuresPerTree - drawn);
  const slot = at<i32>(undrawnSlots, pick);
  put<i32>(undrawnSlots, pick, at<i32>(undrawnSlots, drawn));
  return slot;
}

/** Returns whether there is a split worth making. Drawing goes on for as long as all features drawn are constant. */
export function findSplit(node: Node): bool {
  const byClass = classCount > 0;
  if (byClass) beginClassSearch(node);
  else beginMomentSearch(node);
  let anyVaries = false;
  for (let drawn = 0; drawn < featuresPerTree && (drawn < featuresPerNode || !anyVaries); drawn++) {
    const slot = featuresPerNode < featuresPerTree ? drawSlot(node, drawn) : drawn;
    if (byClass ? searchClasses(node, slot) : searchMoments(node, slot)) anyVaries = true;
  }
  return byClass ? endClassSearch(node) : endMomentSearch(node);
}
