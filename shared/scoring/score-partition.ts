import { UserError, type Warning } from '../errors.js';
import { columnsOf } from '../features/encode.js';
import { columnNamed } from '../table/columns.js';
import { encodeLabel } from '../features/label.js';
import { rowsWhere, takeCells, takeRows } from '../table/select-rows.js';
import { findColumn, type Column, type Frame } from '../table/frame.js';
import { readPartition } from '../ingest/index.js';
import type { PartitionRows, ReadContext, RejectedRow, RowQuery } from '../ingest/types.js';
import { carriedJoins } from '../joins/carried.js';
import type { ModelFile } from '../model/model-file.js';
import { countMissing } from '../model/tally.js';
import { deriveRows } from './derive-rows.js';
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
}

const MAX_EXAMPLES = 20;

type Read = (
  query: Pick<RowQuery, 'derive' | 'columns'>,
  columns?: ScoringPlan['kept'],
) => Promise<PartitionRows>;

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
  const read: Read = (query, columns = table.columns) =>
    readPartition(partition, { columns, read: table.read }, { ...query, keepRejected: true }, context);

  const warnings: Warning[] = [];
  const { frame, rejected, rejectedRowNumbers } = await readFeatures(model, plan, read, warnings);
  const unreadable = new Set(rejectedRowNumbers.map((row) => row - partition.firstRow));
  const readable = unreadable.size === 0 ? null : rowsWhere(frame.rows, (row) => !unreadable.has(row));
  const { outputs, tallies, missing } = scoreFrame(model, readable ? takeRows(frame, readable) : frame);
  const predictions = predictionColumns(model, outputs).map((column) =>
    readable ? spread(column, readable, frame.rows) : column,
  );

  if (tallies.some(({ unseen }) => unseen > 0)) warnings.push(...respelledWarnings(model, frame));
  const kept = await readKept(plan, read, warnings);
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
    unreadable: { rows: unreadable.size, examples: rejected.slice(0, MAX_EXAMPLES) },
  };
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

async function readKept({ kept }: ScoringPlan, read: Read, warnings: Warning[]): Promise<Column[]> {
  if (kept.length === 0) return [];
  const { frame, rejected } = await read({ derive: [], columns: kept.map(({ name }) => name) }, kept);
  if (rejected.length > 0 && kept.some(({ type }) => type !== 'text')) {
    const [{ line, source, reason }] = rejected;
    const message = `Some kept cells are left empty, such as at line ${line} of ${source}: ${reason}. CSV output carries any text.`;
    warnings.push({ code: 'kept-cells-unreadable', message });
  }
  return frame.columns;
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
