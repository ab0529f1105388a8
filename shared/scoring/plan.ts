import { suggest, UserError, type Warning } from '../errors.js';
import { findColumn, type ColumnSpec } from '../table/frame.js';
import { readOptionsLike, requireColumns } from '../ingest/index.js';
import { listSome } from '../ingest/names.js';
import type { ReadOptions } from '../ingest/read-options.js';
import type { Table } from '../ingest/types.js';
import { meaningOf } from '../ingest/values/meanings.js';
import type { ModelFile } from '../model/model-file.js';
import { predictionSpecs } from '../model/score-frame.js';
import { explanationSpecs } from './explain-columns.js';
import { planKept } from './kept.js';
import type { OutputSpec } from './parquet-output.js';

export type OutputFormat = 'csv' | 'parquet';

export interface OutputRequest {
  /** Input columns to carry through. `*` is all of them. */
  keep: string[];
  format: OutputFormat;
}

export interface ScoringRequest extends Pick<OutputRequest, 'keep'> {
  format: OutputFormat | 'json';
  /** Add each column's contribution to every prediction. */
  explain?: boolean;
}

/** How one model scores one table. Plain JSON. */
export interface ScoringPlan {
  table: Table;
  hasLabels: boolean;
  /** The share of rows that may be unreadable. */
  maxRejected: number;
  /** With the types that they are read as. */
  kept: OutputSpec[];
  explain?: boolean;
  /** The kept columns, then the predictions, then any explanation. */
  outputs: OutputSpec[];
  warnings: Warning[];
}

/** Higher than in training: an unreadable row shows in the output, and takes nothing from the others. */
const MAX_REJECTED = 0.5;

/** Empty cells are counted anyway, and a column that only some files have matters only if the model needs it. */
const NEEDLESS_WARNINGS = ['missing-markers', 'columns-differ', 'types-differ', 'mixed-column'];

/** What training was told about its files, as hints that a file in another dialect overrules. */
function asHints({ read }: ModelFile, columns: ColumnSpec[]): ReadOptions {
  const { delimiter, encoding, header, skip, sheet, decimal, ...others } = read;
  const layout = { delimiter, encoding, header, skip, sheet };
  const remembered = {
    ...read.remembered,
    ...(decimal === ',' && { decimalComma: columns.map(({ name }) => name) }),
    ...(decimal === '.' && { decimalPoint: columns.map(({ name }) => name) }),
    ...(Object.values(layout).some((setting) => setting !== undefined) && { layout }),
  };
  return { ...others, remembered };
}

/** New data is read with the training data's types, so that a code such as 02116 stays the same category. */
export function scoringReadOptions(model: ModelFile, overrides: ReadOptions = {}): ReadOptions {
  const columns = [...model.labelSource.inputs, ...model.inputs];
  const rename = { ...model.read.rename, ...overrides.rename };
  // Training passes over a row of empty cells, but here that would shift every later prediction by a line.
  const read = readOptionsLike({
    columns,
    read: {
      ...asHints(model, columns),
      keepEmptyRows: true,
      maxRejected: MAX_REJECTED,
      ...overrides,
      rename,
      meanings: overrides.meanings ? { ...model.read.meanings, ...overrides.meanings } : model.read.meanings,
    },
  });
  const others = Object.entries(overrides.types ?? {}).filter(([name]) => !findColumn(columns, name));
  return { ...read, types: { ...Object.fromEntries(others), ...read.types } };
}

/** @param open Opens the table with `scoringReadOptions`. */
export async function planScoring(
  model: ModelFile,
  open: () => Table | Promise<Table>,
  { keep, format, explain }: ScoringRequest,
): Promise<ScoringPlan> {
  const table = await openEvenIfEmpty(model, open, keep);
  requireInputs(model, table);
  const named = keep.flatMap((name) => (name === '*' ? table.columns.map((column) => column.name) : name));
  requireColumns({ ...table, partitions: [] }, named);
  const asked = [...new Set(named.map((name) => findColumn(table.columns, name) as ColumnSpec))];
  const { kept, warnings } = planKept(asked, table, format);
  const needless = keep.includes('*') ? NEEDLESS_WARNINGS : [...NEEDLESS_WARNINGS, 'nested-columns'];
  const predictions = [...predictionSpecs(model), ...(explain ? explanationSpecs(model) : [])];
  const freeName = (name: string, taken: ColumnSpec[]): string =>
    findColumn(taken, name) ? freeName(`input_${name}`, [...predictions, ...kept]) : name;
  return {
    table,
    hasLabels: model.labelSource.inputs.every(({ name }) => findColumn(table.columns, name)),
    maxRejected: table.read.maxRejected ?? MAX_REJECTED,
    kept,
    explain,
    outputs: [...kept.map((spec) => ({ ...spec, name: freeName(spec.name, predictions) })), ...predictions],
    warnings: [
      ...table.warnings.filter(({ code }) => !needless.includes(code)),
      ...warnings,
      ...zoneOverride(model, table),
    ],
  };
}

/** Times that training converted to one zone are all moved if another is asked for now. */
function zoneOverride({ inputs, read }: ModelFile, table: Table): Warning[] {
  const [trained, asked] = [read, table.read].map(({ timeZone = 'UTC' }) => timeZone);
  const zoned = inputs.filter(({ name }) => meaningOf(name, read) === 'zoned').map(({ name }) => `"${name}"`);
  if (trained === asked || zoned.length === 0) return [];
  const message = `Training converted the times in ${listSome(zoned)} to ${trained}, and these are converted to ${asked}. Leave out read.timeZone (or --time-zone) to have them agree.`;
  return [{ code: 'time-zone-differs', message }];
}

/** A day without rows is no fault: it gives an output without rows. */
async function openEvenIfEmpty(
  model: ModelFile,
  open: () => Table | Promise<Table>,
  keep: string[],
): Promise<Table> {
  try {
    return await open();
  } catch (error) {
    if (!(error instanceof UserError) || error.code !== 'no-rows') throw error;
    const others = keep.filter((name) => name !== '*' && !findColumn(model.inputs, name));
    const columns = [...model.inputs, ...others.map((name): ColumnSpec => ({ name, type: 'text' }))];
    const warnings = [{ code: 'no-rows', message: 'The data has a header but no rows.' }];
    return { columns, partitions: [], read: model.read, warnings };
  }
}

function requireInputs({ name: model, inputs }: ModelFile, table: Table): void {
  const names = inputs.map(({ name }) => name);
  const absent = names.filter((name) => !findColumn(table.columns, name));
  const quoted = (some: string[]): string => listSome(some.map((name) => `"${name}"`));
  if (absent.length > 0) {
    const others = table.columns.map(({ name }) => name).filter((name) => !findColumn(inputs, name));
    if (table.warnings.some(({ code }) => code === 'no-header')) {
      throw new UserError(
        'missing-column',
        `The data has no header, and the model "${model}" needs ${quoted(absent)}. Add one, or name the columns in order with --columns or read.columns.`,
      );
    }
    const remedy = absent.length === 1 ? suggest(absent[0], others) : '';
    throw new UserError(
      'missing-column',
      `The data lacks ${quoted(absent)}, which the model "${model}" needs. ${remedy.startsWith('Did you') ? `${remedy} If so, map it with --rename or read.rename.` : 'Add what is missing, with empty cells where values are unknown.'}`,
    );
  }
  requireColumns(table, names);
}
