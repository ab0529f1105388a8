import { UserError, type Warning } from '../errors.js';
import { columnsOf } from '../features/encode.js';
import { columnNamed } from '../table/columns.js';
import { encodeLabel } from '../features/label.js';
import { rowsWhere, takeCells, takeRows } from '../table/select-rows.js';
import { findColumn, type Column, type Frame } from '../table/frame.js';
import { readPartition } from '../ingest/index.js';
import { linesOfRows } from '../ingest/load-rows.js';
import type { PartitionRows, PlacedPartition, ReadContext, RejectedRow, RowQuery } from '../ingest/types.js';
import { carriedJoins } from '../joins/carried.js';
import type { ContributionScale } from '../learners/links.js';
import type { ModelFile } from '../model/model-file.js';
import { countMissing } from '../model/tally.js';
import { deriveRows } from './derive-rows.js';
import { explainFrame } from './explain-columns.js';
import { readKept } from './kept.js';
import { describeOverflow, overflowedRows } from './overflow.js';
import type { ScoringPlan } from './plan.js';
import { respelledWarnings } from './respelled.js';
import { predictionColumns, scoreFrame, type ScoredFrame } from '../model/score-frame.js';

/** One partition's output rows, and its part in the summary. `outputs` and `label` are of its readable rows. */
export interface ScoredPartition extends Omit<ScoredFrame, 'matrix'> {
  /** One row for every input row. */
  frame: Frame;
  label: Float64Array | null;
  /** Rows whose target is a class that the model does not have. */
  unknownLabels: number;
  unreadable: { rows: number; examples: RejectedRow[] };
  warnings: Warning[];
  /** Of the explanations, if the plan asks for them. */
  scale?: ContributionScale;
}

const MAX_EXAMPLES = 20;

type Read = (query: Pick<RowQuery, 'derive' | 'columns'>) => Promise<PartitionRows>;

/**
 * Scores every row of a partition, in order. A row with a cell that the model needs and cannot read keeps its place
 * and gets empty predictions. A fault in the target or in a kept column costs no prediction.
 */
export async function scorePartition(
  model: ModelFile,
  plan: ScoringPlan,
  index: number,
  context: ReadContext,
): Promise<ScoredPartition> {
  const { table } = plan;
  const partition = table.partitions[index];
  const read: Read = (query) => readPartition(partition, table, { ...query, keepRejected: true }, context);

  const warnings: Warning[] = [];
  const features = await readFeatures(model, plan, read, warnings);
  const { frame } = features;
  const { readable, rows, scored, unreadable } = await scoreReadable(model, features, partition, context);
  const { outputs, tallies, missing } = scored;
  const explanation = plan.explain ? explainFrame(model, rows) : null;
  const predictions = [...predictionColumns(model, outputs), ...(explanation?.columns ?? [])].map((column) =>
    readable ? spread(column, readable, frame.rows) : column,
  );

  if (tallies.some(({ unseen }) => unseen > 0)) warnings.push(...respelledWarnings(model, frame));
  const kept = await readKept(plan, partition, context, warnings);
  const labels = plan.hasLabels ? await readLabels(model, frame, read, warnings) : null;
  const named = [...kept, ...predictions].map((column, i) => ({ ...column, name: plan.outputs[i].name }));
  return {
    outputs,
    tallies,
    missing,
    warnings,
    frame: { rows: frame.rows, columns: named },
    label: labels && (readable ? takeCells(labels.label, readable) : labels.label),
    unknownLabels: labels?.unknown ?? 0,
    unreadable,
    scale: explanation?.scale,
  };
}

interface ReadableRows extends Pick<ScoredPartition, 'unreadable'> {
  /** Their places in the partition. Null when they are all its rows. */
  readable: Uint32Array | null;
  rows: Frame;
  scored: ScoredFrame;
}

/** A row whose prediction overflows is taken out like one that cannot be read, or it would spoil the metrics too. */
async function scoreReadable(
  model: ModelFile,
  { frame, rejected, rejectedRowNumbers }: PartitionRows,
  partition: PlacedPartition,
  context: ReadContext,
): Promise<ReadableRows> {
  const faulty = new Set(rejectedRowNumbers.map((row) => row - partition.firstRow));
  const score = (examples: RejectedRow[]): ReadableRows => {
    const readable = faulty.size === 0 ? null : rowsWhere(frame.rows, (row) => !faulty.has(row));
    const rows = readable ? takeRows(frame, readable) : frame;
    return {
      readable,
      rows,
      scored: scoreFrame(model, rows),
      unreadable: { rows: faulty.size, examples: examples.slice(0, MAX_EXAMPLES) },
    };
  };
  const first = score(rejected);
  const overflowed = overflowedRows(first.scored.outputs, first.rows.rows).map(
    (row) => first.readable?.[row] ?? row,
  );
  if (overflowed.length === 0) return first;

  for (const row of overflowed) faulty.add(row);
  const lines = await linesOfRows(overflowed.slice(0, MAX_EXAMPLES), partition, context);
  const source = partition.file.location;
  const examples = lines.map((line, index) => ({
    source,
    line,
    reason: describeOverflow(model, frame, overflowed[index]),
    text: '',
  }));
  return score([...rejected, ...examples].sort((a, b) => a.line - b.line));
}

/** The model's inputs, joined and derived columns and, where it comes at no cost, the target. */
async function readFeatures(
  model: ModelFile,
  { table, hasLabels }: ScoringPlan,
  read: Read,
  warnings: Warning[],
): Promise<PartitionRows> {
  const { derive, labelSource, label } = model;
  const inputs = model.inputs.map(({ name }) => name);
  const isWidened = model.inputs.some(({ name, type }) => findColumn(table.columns, name)?.type !== type);
  if (carriedJoins(model).length > 0 || (isWidened && derive.length > 0)) {
    const rows = await read({ derive: [], columns: inputs });
    return { ...rows, frame: await deriveRows(model, rows.frame, warnings) };
  }
  const columns = [...new Set([...model.features.flatMap(columnsOf), ...inputs])];
  if (hasLabels && labelSource.derive.length === 0) {
    const rows = await read({ derive, columns: [...new Set([...columns, label.column])] });
    // A rejected row may have nothing wrong but its label.
    if (rows.counts.rejected === 0) return rows;
  }
  return read({ derive, columns });
}

/** Puts a column's cells at the given rows of a longer one, whose other cells are missing. */
function spread(column: Column, positions: Uint32Array, rows: number): Column {
  const place = <Cells extends Int32Array | Float64Array>(from: Cells, to: Cells): Cells => {
    positions.forEach((position, row) => (to[position] = from[row]));
    return to;
  };
  return column.type === 'text'
    ? { ...column, codes: place(column.codes, new Int32Array(rows).fill(-1)) }
    : { ...column, values: place(column.values, new Float64Array(rows).fill(NaN)) };
}

async function readLabels(
  { label: encoding, labelSource }: ModelFile,
  features: Frame,
  read: Read,
  warnings: Warning[],
): Promise<{ label: Float64Array; unknown: number } | null> {
  try {
    const isRead = labelSource.derive.length === 0 && findColumn(features.columns, encoding.column);
    const frame = isRead
      ? features
      : (await read({ derive: labelSource.derive, columns: [encoding.column] })).frame;
    const label = encodeLabel(encoding, frame);
    const unlabelled = countMissing({ name: encoding.column, type: 'number', values: label });
    return { label, unknown: unlabelled - countMissing(columnNamed(frame, encoding.column)) };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warnings.push({
      code: 'labels-unreadable',
      message: `Some rows are left out of the metrics. ${error.message}`,
    });
    return null;
  }
}
