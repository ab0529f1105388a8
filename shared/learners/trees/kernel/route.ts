// Scores rows by sending them down a tree together, one partition per node. That costs less than a walk per row,
// whose every step waits for the one before.
import { at, put } from './memory';
import {
  BY_LEVEL,
  LEVEL_SET_BYTES,
  Rule,
  firstList,
  listAllRows,
  mirror,
  partition,
  ruleAt,
} from './partition';
import { columnOf } from './table';

// The tree in use, laid out as in node.ts, and where it is added.
let rules: usize = 0;
let levelSets: usize = 0;
/** Doubles. Shape: nodes x width. */
let values: usize = 0;
let width: i32 = 1;
/** What the tree's values are multiplied by. */
let weight: f64 = 1;
/** Doubles. Shape: rows x width. */
let scores: usize = 0;

export function useTree(treeRules: usize, treeLevelSets: usize, treeValues: usize, treeWidth: i32): void {
  rules = treeRules;
  levelSets = treeLevelSets;
  values = treeValues;
  width = treeWidth;
}

export function addToScores(target: usize, treeWeight: f64): void {
  scores = target;
  weight = treeWeight;
}

export function partitionByRule(rows: usize, count: i32, rule: Rule, sets: usize): i32 {
  const levelSet = rule.kind == BY_LEVEL ? sets + usize(rule.split) * LEVEL_SET_BYTES : 0;
  return partition(rows, count, columnOf(rule.feature), rule.kind, rule.split, levelSet);
}

export function addLeaf(node: i32, rows: usize, count: i32): void {
  const end = rows + usize(count) * 4;
  const stride = width;
  for (let output = 0; output < stride; output++) {
    const value = weight * at<f64>(values, node * stride + output);
    if (value == 0) continue;
    const target = scores + usize(output) * 8;
    for (let next = rows; next < end; next += 4) {
      const cell = load<i32>(next) * stride;
      put<f64>(target, cell, at<f64>(target, cell) + value);
    }
  }
}

export function route(node: i32, rows: usize, count: i32): void {
  if (count == 0) return;
  const rule = ruleAt(rules, node);
  if (rule.left == 0) return addLeaf(node, rows, count);
  const leftCount = partitionByRule(rows, count, rule, levelSets);
  route(rule.left, mirror(rows), leftCount);
  route(rule.left + 1, mirror(rows) + usize(leftCount) * 4, count - leftCount);
}

export function routeAllRows(count: i32): void {
  listAllRows(firstList, count);
  route(0, firstList, count);
}
