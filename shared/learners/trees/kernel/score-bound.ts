// The best score among all thresholds of a numeric feature, without saying where it is. Most features cannot beat a
// node's best, and this rules them out several times faster than a search. It leaves out the L1 penalty and the
// limit on rows, which can only lower a score.
//
// A score is the same whichever side is called left, so one lane sums bins upwards and the other downwards.

import { cellBytes, lowBits } from './moments';
import { Node } from './node';
import { hasWideCells } from './settings';
import { MISSING } from './table';

/** An integer below 2^52 with these bits set is the double 2^52 + itself. */
const TWO_TO_52: i64 = 0x4330000000000000;

const EMPTY_CELL = memory.data(16, 16);

function toDoubles(integers: v128, offset: v128): v128 {
  return f64x2.sub(v128.or(integers, i64x2.splat(TWO_TO_52)), offset);
}

function bestFromBothEnds<Cell>(
  node: Node,
  cells: usize,
  bins: i32,
  start: usize,
  l2Penalty: f64,
  minHessian: f64,
): f64 {
  const shift = i32(lowBits);
  const lowMask = i64x2.splat((i64(1) << shift) - 1);
  // Gradients are biased, since there is no quick way to convert a signed 64-bit lane.
  const biasBits = isVector<Cell>() ? 51 : min(51, 63 - shift);
  const bias = i64(1) << biasBits;
  const hessianOffset = i64x2.splat(TWO_TO_52);
  const gradientOffset = i64x2.splat(TWO_TO_52 + bias);
  const totalGradient = f64x2.splat(node.gradient);
  const totalHessian = f64x2.splat(node.hessian);
  const penalty = f64x2.splat(l2Penalty);
  const least = f64x2.splat(max(minHessian, 1));

  let firstWords = i64x2.splat(load<i64>(start) + (isVector<Cell>() ? bias : bias << shift));
  // A narrow cell has no second word, and this is then not used.
  let secondWords = v128.load64_splat(start, 8);
  let best = f64x2.splat(0);
  for (let low = cells, high = cells + usize(bins - 1) * sizeof<Cell>(); ;) {
    const gradient = toDoubles(
      isVector<Cell>() ? firstWords : i64x2.shr_u(firstWords, shift),
      gradientOffset,
    );
    const hessian = toDoubles(
      isVector<Cell>() ? i64x2.shr_u(secondWords, shift) : v128.and(firstWords, lowMask),
      hessianOffset,
    );
    const otherGradient = f64x2.sub(totalGradient, gradient);
    const otherHessian = f64x2.sub(totalHessian, hessian);
    const divisor = f64x2.add(hessian, penalty);
    const otherDivisor = f64x2.add(otherHessian, penalty);
    const dividend = f64x2.add(
      f64x2.mul(f64x2.mul(gradient, gradient), otherDivisor),
      f64x2.mul(f64x2.mul(otherGradient, otherGradient), divisor),
    );
    const isAllowed = f64x2.ge(f64x2.pmin(hessian, otherHessian), least);
    best = f64x2.pmax(best, v128.and(f64x2.div(dividend, f64x2.mul(divisor, otherDivisor)), isAllowed));

    if (low > high) break;
    firstWords = i64x2.add(firstWords, v128.load64_lane(high, v128.load64_zero(low), 1));
    if (isVector<Cell>())
      secondWords = i64x2.add(secondWords, v128.load64_lane(high, v128.load64_zero(low, 8), 1, 8));
    low += sizeof<Cell>();
    high -= sizeof<Cell>();
  }
  return max(f64x2.extract_lane(best, 0), f64x2.extract_lane(best, 1));
}

function bestFrom(node: Node, cells: usize, bins: i32, start: usize, l2Penalty: f64, minHessian: f64): f64 {
  if (hasWideCells) return bestFromBothEnds<v128>(node, cells, bins, start, l2Penalty, minHessian);
  return bestFromBothEnds<i64>(node, cells, bins, start, l2Penalty, minHessian);
}

/** The missing values are first left with the other side, and then, if there are any, taken from the start. */
export function scoreBound(node: Node, cells: usize, bins: i32, l2Penalty: f64, minHessian: f64): f64 {
  const bound = bestFrom(node, cells, bins, EMPTY_CELL, l2Penalty, minHessian);
  const missing = cells + usize(MISSING) * cellBytes();
  if (load<i64>(missing + cellBytes() - 8) == 0) return bound;
  return max(bound, bestFrom(node, cells, bins, missing, l2Penalty, minHessian));
}
