import type { CategoricalShape, Problem } from '../types.js';
import { firstOutput, thresholdOf, treeDivisor, valueWidth } from './model.js';
import type { Tree, PlainTreeModel } from './model.js';
import type { FeatureValues } from '../../onnx/feature-values.js';
import { doubles, type Graph, type Value } from '../../onnx/graph.js';
import type { Attribute } from '../../onnx/protobuf.js';

/** A float holds every integer up to twice this, which leaves room for what rounding adds. */
const EXACT_RANGE = 2 ** 23;

/**
 * Rows x outputs, before the link.
 *
 * TreeEnsembleRegressor compares doubles but returns floats, which would miss a price of 500,000 by cents. So each
 * leaf value is split into a whole number of units, whose sum a float holds exactly, and a small remainder. They are
 * summed as separate targets and joined again as doubles.
 */
export function treeScores(
  graph: Graph,
  values: FeatureValues,
  model: PlainTreeModel,
  problem: Problem,
): Value {
  const base = values.repeated(model.base);
  const unit = unitOf(model);
  if (unit === 0) return base;

  const ensemble = new Ensemble(model, problem, unit);
  const columns = [...ensemble.columnOf.keys()].map((feature) =>
    problem.features[feature].kind === 'numeric'
      ? values.of(feature)
      : graph.op('Neg', [graph.cast(values.of(feature), 'double')]),
  );
  const input = columns.length > 0 ? graph.sideBySide(columns) : values.repeated([0]);
  const sums = graph.cast(graph.op('TreeEnsembleRegressor', [input], ensemble.attributes()), 'double');
  const joining = model.base.map((_, k) =>
    model.base.map((_, j) => (j === k ? unit / treeDivisor(model) : 0)),
  );
  return graph.op('Add', [base, graph.op('MatMul', [sums, graph.matrix([...joining, ...joining])])]);
}

/** The least power of two in which no sum over the trees leaves the exact range. 0 if every value is 0. */
function unitOf({ trees }: PlainTreeModel): number {
  const largest = ({ value, weight }: Tree): number =>
    value.reduce((most, each) => Math.max(most, Math.abs(weight * each)), 0);
  const bound = trees.reduce((sum, tree) => sum + largest(tree), 0);
  return 2 ** Math.ceil(Math.log2(bound / EXACT_RANGE));
}

interface OnnxNode {
  id: number;
  mode: 'LEAF' | 'BRANCH_LEQ' | 'BRANCH_EQ';
  column?: number;
  threshold?: number;
  whenTrue?: number;
  whenFalse?: number;
  missingIsTrue?: number;
}

/** The attributes of a TreeEnsembleRegressor. */
class Ensemble {
  /** For each feature that is split on, its column in the operator's input. */
  readonly columnOf = new Map<number, number>();
  private readonly nodes: (OnnxNode & { tree: number })[] = [];
  private readonly leaves: { tree: number; id: number; target: number; weight: number }[] = [];

  constructor(
    private readonly model: PlainTreeModel,
    private readonly problem: Problem,
    private readonly unit: number,
  ) {
    model.trees.forEach((tree, index) => this.addTree(tree, index));
  }

  attributes(): Record<string, Attribute> {
    const { nodes, leaves } = this;
    return {
      n_targets: { int: 2 * this.model.base.length },
      nodes_treeids: { ints: nodes.map(({ tree }) => tree) },
      nodes_nodeids: { ints: nodes.map(({ id }) => id) },
      nodes_modes: { strings: nodes.map(({ mode }) => mode) },
      nodes_featureids: { ints: nodes.map(({ column = 0 }) => column) },
      nodes_values_as_tensor: { tensor: doubles(nodes.map(({ threshold = 0 }) => threshold)) },
      nodes_truenodeids: { ints: nodes.map(({ whenTrue = 0 }) => whenTrue) },
      nodes_falsenodeids: { ints: nodes.map(({ whenFalse = 0 }) => whenFalse) },
      nodes_missing_value_tracks_true: { ints: nodes.map(({ missingIsTrue = 0 }) => missingIsTrue) },
      target_treeids: { ints: leaves.map(({ tree }) => tree) },
      target_nodeids: { ints: leaves.map(({ id }) => id) },
      target_ids: { ints: leaves.map(({ target }) => target) },
      target_weights_as_tensor: { tensor: doubles(leaves.map(({ weight }) => weight)) },
    };
  }

  private addTree(tree: Tree, index: number): void {
    // A split on levels takes several nodes, so ids are not the tree's own indexes.
    const tests = tree.left.map((left, node) => (left === 0 ? [] : this.testsOf(tree, node)));
    const ids = [0];
    for (const { length } of tests) ids.push(ids[ids.length - 1] + Math.max(1, length));

    tests.forEach((chain, node) => {
      if (chain.length === 0) this.addLeaf(tree, index, node, ids[node]);
      chain.forEach(({ goesLeft, ...test }, k) => {
        const id = ids[node] + k;
        const [passed, failed] = goesLeft ? [0, 1] : [1, 0];
        const whenFalse = k + 1 < chain.length ? id + 1 : ids[tree.left[node] + failed];
        this.nodes.push({ ...test, tree: index, id, whenTrue: ids[tree.left[node] + passed], whenFalse });
      });
    });
  }

  /** A row goes to the side that `goesLeft` names if it passes any of these tests, and else to the other. */
  private testsOf(tree: Tree, node: number): (Omit<OnnxNode, 'id'> & { goesLeft: boolean })[] {
    const feature = tree.feature[node];
    if (!this.columnOf.has(feature)) this.columnOf.set(feature, this.columnOf.size);
    const column = this.columnOf.get(feature);
    const shape = this.problem.features[feature];
    if (shape.kind === 'numeric') {
      const threshold = thresholdOf(shape.edges, tree.split[node]);
      return [
        { mode: 'BRANCH_LEQ', column, threshold, missingIsTrue: tree.missingLeft[node], goesLeft: true },
      ];
    }
    const { codes, goesLeft } = shorterSide(
      shape,
      tree.levelSets[tree.split[node]],
      tree.missingLeft[node] === 1,
    );
    // Codes are negated because ONNX Runtime rewrites chains of tests for small positive integers, and the sums
    // should not depend on how its versions do that.
    return codes.map((code) => ({ mode: 'BRANCH_EQ', column, threshold: -code, goesLeft }));
  }

  private addLeaf(tree: Tree, index: number, node: number, id: number): void {
    const { model, leaves } = this;
    const width = valueWidth(model);
    this.nodes.push({ tree: index, id, mode: 'LEAF' });
    for (let k = 0; k < width; k++) {
      const units = (tree.weight * tree.value[node * width + k]) / this.unit;
      if (units === 0 && k > 0) continue;
      const target = firstOutput(model, index) + k;
      leaves.push({ tree: index, id, target, weight: Math.round(units) });
      leaves.push({ tree: index, id, target: model.base.length + target, weight: units - Math.round(units) });
    }
  }
}

/** The codes of whichever side of a split has fewer, but at least one. */
function shorterSide(
  { levels }: CategoricalShape,
  leftLevels: number[],
  missingLeft: boolean,
): { codes: number[]; goesLeft: boolean } {
  const left = new Set([...(missingLeft ? [0] : []), ...leftLevels.map((level) => level + 1)]);
  const right = [0, ...levels.map((_, level) => level + 1)].filter((code) => !left.has(code));
  const goesLeft = right.length === 0 || (left.size > 0 && left.size <= right.length);
  return { codes: goesLeft ? [...left] : right, goesLeft };
}
