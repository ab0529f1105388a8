import type { Problem } from '../types.js';
import { histogramsOf, maxNodesOf, needsWideCells, type GrowthPlan } from './grower.js';

/** The kernel's node, rule, level set, cover, gain and place in the open list. */
const KERNEL_NODE_BYTES = 184;
/** Six arrays of doubles, and as much again for the model's JSON. Values come on top. */
const MODEL_NODE_BYTES = 96;
const FIXED_BYTES = 2 ** 21;

/**
 * The memory of a fit. It assumes row weights, which the caller does not say it lacks.
 * @param doublesPerRow The scores and residuals that the learner keeps.
 */
export function estimateFitBytes(
  problem: Problem,
  rows: number,
  { tree }: GrowthPlan,
  { treeCount, doublesPerRow }: { treeCount: number; doublesPerRow: number },
): number {
  const isWide = needsWideCells(tree, rows, true);
  const histograms = histogramsOf(tree, rows, isWide);
  const byClass = tree.classCount > 0;
  const panelSlots = [8, 16].find((slots) => tree.featuresPerTree <= slots) ?? 32;
  const panelBytes = byClass ? 0 : panelSlots * Math.ceil(tree.featuresPerTree / panelSlots);
  const momentBytes = byClass ? 10 : isWide ? 16 : 8;
  // Two row lists, a weight, a class, the eligible mask and the draws.
  const bookkeepingBytes = 8 + 4 + 2 + 1 + 1;
  const rowBytes = problem.features.length + panelBytes + momentBytes + bookkeepingBytes + 8 * doublesPerRow;

  const nodes = maxNodesOf(tree, Math.ceil(rows / tree.minRowsPerSide));
  const valueBytes = 8 * Math.max(1, tree.classCount);
  return (
    FIXED_BYTES +
    rows * rowBytes +
    Math.min(rows, 2 ** 20) * 16 +
    (byClass ? 0 : histograms.count * histograms.bytes) +
    nodes * (KERNEL_NODE_BYTES + valueBytes) +
    // Trees rarely reach half their greatest size once depth stops being the limit.
    treeCount * Math.min(nodes, rows / 2 + 2) * (MODEL_NODE_BYTES + 1.5 * valueBytes)
  );
}
