// Trees as text, in the layout of Spark's toDebugString, with names in place of indexes.
import { LINKS } from '../links.js';
import type { Problem } from '../types.js';
import { firstOutput, thresholdOf, valueWidth, type Tree, type PlainTreeModel } from './model.js';

const rounded = (value: number): string => String(Number(value.toPrecision(7)));

export function describe(model: PlainTreeModel, problem: Problem): string {
  const lines = [summary(model, problem)];
  model.trees.forEach((tree, index) => {
    const output = model.link === 'softmax' ? `class ${firstOutput(model, index)}, ` : '';
    lines.push(`  Tree ${index} (${output}weight ${rounded(tree.weight)}):`);
    addNode(lines, { tree, problem, width: valueWidth(model) }, 0, '    ');
  });
  return lines.join('\n');
}

function summary({ ensemble, link, base, trees }: PlainTreeModel, { task }: Problem): string {
  const nodes = trees.reduce((sum, tree) => sum + tree.left.length, 0);
  const size = `${trees.length} ${trees.length === 1 ? 'tree' : 'trees'} with ${nodes} ${nodes === 1 ? 'node' : 'nodes'}`;
  if (ensemble === 'forest') {
    return `A forest of ${size}. The ${task === 'regression' ? 'prediction' : 'probability'} is their mean.`;
  }
  const start = base.length === 1 ? rounded(base[0]) : `[${base.map(rounded).join(', ')}]`;
  return `Boosting, ${size}. The ${LINKS[link].scoreName} is ${start} plus their weighted sum.`;
}

function addNode(
  lines: string[],
  context: { tree: Tree; problem: Problem; width: number },
  node: number,
  indent: string,
): void {
  const { tree, problem, width } = context;
  if (tree.left[node] === 0) {
    const values = tree.value.slice(node * width, (node + 1) * width).map(rounded);
    lines.push(`${indent}Predict: ${width === 1 ? values[0] : `[${values.join(', ')}]`}`);
    return;
  }
  const [left, right] = conditions(tree, node, problem);
  lines.push(`${indent}If (${left})`);
  addNode(lines, context, tree.left[node], `${indent}  `);
  lines.push(`${indent}Else (${right})`);
  addNode(lines, context, tree.left[node] + 1, `${indent}  `);
}

/** Thresholds keep all their digits, so that the text routes every value as the model does. */
function conditions(tree: Tree, node: number, problem: Problem): [string, string] {
  const shape = problem.features[tree.feature[node]];
  const { name } = shape;
  const isMissingLeft = tree.missingLeft[node] === 1;
  const withMissing = (left: string, right: string): [string, string] =>
    isMissingLeft ? [`${left} or missing`, right] : [left, `${right} or missing`];

  if (shape.kind === 'numeric') {
    const threshold = thresholdOf(shape.edges, tree.split[node]);
    if (threshold === Infinity) return [`${name} is present`, `${name} is missing`];
    return withMissing(`${name} <= ${threshold}`, `${name} > ${threshold}`);
  }
  const levels = tree.levelSets[tree.split[node]].map((level) => JSON.stringify(shape.levels[level]));
  if (levels.length === 0) return [`${name} is missing`, `${name} is present`];
  return withMissing(`${name} in {${levels.join(', ')}}`, `${name} not in {${levels.join(', ')}}`);
}
