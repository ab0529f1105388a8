// Trees grown the slow, obvious way: every threshold, every subset of levels and both sides for missing values, in
// doubles and on raw values. It shares no code with the learners.

export const sum = (rows, of) => rows.reduce((total, row) => total + of(row), 0);

function* everySplit({ problem, matrix }, rows) {
  for (const [feature, shape] of problem.features.entries()) {
    const column = matrix.columns[feature];
    const seen = [...new Set(rows.map((row) => column[row]))];
    if (shape.kind === 'categorical') {
      for (let subset = 1; subset < 2 ** (seen.length - 1); subset++) {
        const levels = seen.filter((_, i) => subset & (1 << i));
        yield (row) => levels.includes(column[row]);
      }
      continue;
    }
    for (const threshold of seen.filter((value) => !Number.isNaN(value)).sort((a, b) => a - b)) {
      yield (row) => column[row] <= threshold;
      if (seen.includes(NaN)) yield (row) => !(column[row] > threshold);
    }
  }
}

/**
 * Returns each row's leaf value. `quality(rows)` is what splits raise, `allows(rows)` says whether those rows may be
 * a side, and `minGain(rows)` is what splitting them must gain.
 */
export function exactTree(
  table,
  { quality, leafValue, maxDepth, maxLeaves = Infinity, allows = () => true, minGain = () => 0 },
) {
  const leafOf = (rows, depth) => {
    const leaf = { rows, depth, gain: Math.max(1e-9, minGain(rows)), sides: null };
    if (depth === maxDepth) return leaf;
    const before = quality(rows);
    for (const goesLeft of everySplit(table, rows)) {
      const sides = [rows.filter(goesLeft), rows.filter((row) => !goesLeft(row))];
      if (!sides.every((side) => side.length > 0 && allows(side))) continue;
      const gain = quality(sides[0]) + quality(sides[1]) - before;
      if (gain > leaf.gain + 1e-11) Object.assign(leaf, { gain, sides });
    }
    return leaf;
  };

  let leaves = [leafOf([...table.set.label.keys()], 0)];
  while (leaves.length < maxLeaves) {
    const [best] = leaves.filter((leaf) => leaf.sides).sort((a, b) => b.gain - a.gain);
    if (!best) break;
    leaves = [
      ...leaves.filter((leaf) => leaf !== best),
      ...best.sides.map((side) => leafOf(side, best.depth + 1)),
    ];
  }
  const values = [];
  for (const { rows } of leaves) {
    const value = leafValue(rows);
    for (const row of rows) values[row] = value;
  }
  return values;
}

export const weightOf = (table) => (row) => table.set.weight?.[row] ?? 1;

export function varianceTree(table, targets, { maxDepth, minInstancesPerNode = 1, minInfoGain = 0 }) {
  const weight = weightOf(table);
  const mean = (rows) => sum(rows, (row) => weight(row) * targets[row]) / sum(rows, weight);
  const quality = (rows) => {
    const center = mean(rows);
    return -sum(rows, (row) => weight(row) * (targets[row] - center) ** 2);
  };
  return exactTree(table, {
    quality,
    leafValue: mean,
    maxDepth,
    allows: (rows) => rows.length >= minInstancesPerNode,
    minGain: (rows) => minInfoGain * sum(rows, weight),
  });
}
