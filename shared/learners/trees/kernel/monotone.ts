// Monotone constraints. Every node has a range for the values below it. A split on a constrained feature is allowed
// only if its sides' values are in order, and it divides the range midway between them. So all leaves on its lower side
// stay at or below all those on its higher side, whatever is split later.
import { Node, rules } from './node';
import { ruleAt } from './partition';
import { MISSING, directionOf } from './table';

export function isBounded(node: Node): bool {
  return node.lowest > -Infinity || node.highest < Infinity;
}

export function inheritRange(child: Node, parent: Node): void {
  child.lowest = parent.lowest;
  child.highest = parent.highest;
}

/** 0 for a split that only sets the missing values apart, since they have no place in the order. */
export function directionOfSplit(node: Node): i32 {
  const rule = ruleAt(rules, node.index);
  return rule.split == MISSING - 1 ? 0 : directionOf(rule.feature);
}

export function divideRange(lower: Node, higher: Node, middle: f64): void {
  lower.highest = middle;
  higher.lowest = middle;
}
