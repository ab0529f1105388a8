// The leaves that have a split worth making, and which of them is split next.
import { allocateArray, at, put } from './memory';
import { Node } from './node';
import { cutsAreRandom, maxLeaves } from './settings';

/** `openCount` addresses of nodes: a stack, or with random cuts and limited leaves a heap by impurity. */
let leaves: usize = 0;
export let openCount: i32 = 0;

export function createOpenLeaves(maxNodes: i32): void {
  leaves = allocateArray<usize>(maxNodes);
  openCount = 0;
}

function isHeap(): bool {
  return cutsAreRandom && maxLeaves > 0;
}

function leafAt(place: i32): Node {
  return at<Node>(leaves, place);
}

export function addOpenLeaf(node: Node): void {
  let place = openCount++;
  for (
    ;
    isHeap() && place > 0 && leafAt((place - 1) >> 1).impurity < node.impurity;
    place = (place - 1) >> 1
  ) {
    put<Node>(leaves, place, leafAt((place - 1) >> 1));
  }
  put<Node>(leaves, place, node);
}

/** A random cut's gain says little about what its leaf has to give, and going by it leaves large leaves unsplit. */
function takeLeastPure(): Node {
  const taken = leafAt(0);
  const last = leafAt(--openCount);
  let place = 0;
  for (let child = 1; child < openCount; child = 2 * place + 1) {
    child += i32(child + 1 < openCount && leafAt(child + 1).impurity > leafAt(child).impurity);
    if (leafAt(child).impurity <= last.impurity) break;
    put<Node>(leaves, place, leafAt(child));
    place = child;
  }
  put<Node>(leaves, place, last);
  return taken;
}

/** The newest, or when leaves are limited, the one that gains most. */
export function takeOpenLeaf(): Node {
  if (isHeap()) return takeLeastPure();
  let pick = --openCount;
  if (maxLeaves > 0) {
    for (let i = 0; i < openCount; i++) if (leafAt(i).gain > leafAt(pick).gain) pick = i;
  }
  const node = leafAt(pick);
  put<Node>(leaves, pick, leafAt(openCount));
  return node;
}
