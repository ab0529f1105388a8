import { formatPercent } from '../arithmetic.js';
import { columnsOf } from '../features/encode.js';
import type { LabelEncoding } from '../features/types.js';
import { findColumn, type ColumnSpec, type ColumnType } from '../table/frame.js';
import { carriedJoins, inputsAndJoined } from '../joins/carried.js';
import { fittedKind } from '../learners/fitted.js';
import { problemOf, type ModelFile } from './model-file.js';
import { softwareVersion } from '../software.js';
import { FeatureValues, numberSpelled, type InputColumn } from '../features/onnx.js';
import { Graph, OPSETS } from '../onnx/graph.js';
import { encodeModel, type Port, type Tensor } from '../onnx/protobuf.js';
import { thresholdOf } from '../outputs/decision.js';
import { exportOutputs } from '../outputs/index.js';

export interface OnnxExport {
  bytes: Uint8Array;
  /** `derive` is the SQL that the caller must evaluate to get a derived column, and `table` that from which it must join one. */
  inputs: (Port & { column: string; derive?: string; table?: string })[];
  outputs: Port[];
}

const CONVENTIONS: Record<ColumnType, string> = {
  text: 'text; "" is missing',
  integer: 'a number; NaN is missing',
  number: 'a number; NaN is missing',
  boolean: '1 for true, 0 for false; NaN is missing',
  date: 'milliseconds since 1970; NaN is missing',
  timestamp: 'wall-clock milliseconds since 1970; NaN is missing',
};
const CLASS_TYPES = { text: 'string', number: 'double', boolean: 'bool' } as const;

/** The model as an ONNX graph, with one input for each column that its features read, raw or derived. */
export async function exportOnnx(model: ModelFile): Promise<OnnxExport> {
  const outputs = outputPorts(model);
  const outputNames = outputs.map(({ name }) => name);
  const columns = nameInputs(await featureColumns(model), outputNames);
  const graph = new Graph([...outputNames, ...columns.map(({ input }) => input)]);

  const values = new FeatureValues(graph, model.features, columns);
  const problem = problemOf(model);
  const predicted = fittedKind.onnx(model.fitted, problem, graph, values);
  const { prediction, classes, lower, upper } = exportOutputs(model.outputs, predicted, {
    graph,
    problem,
    features: values,
  });
  const results = classes
    ? [graph.op('Gather', [graph.constant(classTensor(model.label)), classes]), prediction]
    : [prediction, lower, upper].filter((value) => value !== undefined);
  results.forEach((value, i) => graph.output(outputNames[i], value));

  const originOf = (name: string): Pick<OnnxExport['inputs'][number], 'derive' | 'table'> => ({
    derive: findColumn(model.derive, name)?.sql,
    table: carriedJoins(model).find((join) => findColumn(join.columns, name))?.table,
  });
  const inputs: OnnxExport['inputs'] = columns.map(({ name, type, input }) => ({
    name: input,
    type: type === 'text' ? ('string' as const) : ('double' as const),
    width: 1,
    doc: CONVENTIONS[type],
    column: name,
    ...originOf(name),
  }));
  inputs.push(...values.addedInputs.map((port) => ({ ...port, ...originOf(port.column) })));
  const metadata = {
    task: model.task,
    target: model.label.column,
    classes: JSON.stringify(model.label.classes),
    derive: JSON.stringify(model.derive),
    learner: model.learner,
    runId: model.lineage.runId,
  };
  const { nodes, constants } = graph;
  const header = { name: model.name, producerVersion: softwareVersion(), opsets: OPSETS, metadata };
  return { bytes: encodeModel({ ...header, inputs, outputs, nodes, constants }), inputs, outputs };
}

/** A model file does not hold the types of derived columns, so DuckDB is asked for them. */
async function featureColumns(model: ModelFile): Promise<ColumnSpec[]> {
  const { derive, read, features } = model;
  const inputs = inputsAndJoined(model);
  let columns = inputs;
  if (derive.length > 0) {
    const { checkQuery } = await import('../ingest/index.js');
    ({ columns } = await checkQuery(inputs, { derive }, read));
  }
  const used = features.flatMap(columnsOf).map((name) => findColumn(columns, name));
  return [...new Set(used)].filter((column) => column !== undefined);
}

/** Inputs and outputs share one namespace, so a column that has an output's name gets a suffix. */
function nameInputs(columns: ColumnSpec[], outputNames: string[]): InputColumn[] {
  const taken = new Set([...outputNames, ...columns.map(({ name }) => name)]);
  return columns.map((column) => {
    let input = column.name;
    if (outputNames.includes(input)) while (taken.has(input)) input += '_input';
    return { ...column, input };
  });
}

function classRule({ task, label: { classes }, outputs }: ModelFile): string {
  if (!outputs?.decision) return 'the likeliest class';
  return task === 'binary'
    ? `${classes[1]} where the probability is above ${thresholdOf(outputs.decision)}`
    : 'the likeliest class, were all classes equally common';
}

function outputPorts(model: ModelFile): Port[] {
  const { task, label, outputs } = model;
  const { column, classes, classType } = label;
  if (task === 'regression') {
    const ends = outputs?.interval ? ['lower', 'upper'] : [];
    const range = `end of a range that holds ${column} on ${formatPercent(outputs?.interval?.coverage ?? 0)} of the rows`;
    return [
      { name: 'prediction', type: 'double', width: 1, doc: `the predicted ${column}` },
      ...ends.map((name): Port => ({ name, type: 'double', width: 1, doc: `the ${name} ${range}` })),
    ];
  }
  return [
    { name: 'prediction', type: CLASS_TYPES[classType], width: 1, doc: classRule(model) },
    task === 'binary'
      ? { name: 'probability', type: 'double', width: 1, doc: `of the class ${classes[1]}` }
      : {
          name: 'probabilities',
          type: 'double',
          width: classes.length,
          doc: `of the classes ${classes.join(', ')}`,
        },
  ];
}

function classTensor({ classes, classType }: LabelEncoding): Tensor {
  const dims = [classes.length];
  if (classType === 'text') return { type: 'string', dims, values: classes };
  return {
    type: CLASS_TYPES[classType],
    dims,
    values: classes.map((name) => numberSpelled(classType, name)),
  };
}
