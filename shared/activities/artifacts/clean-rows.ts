import type { RejectedRow } from '../../ingest/types.js';
import type { RowCounts } from '../../runs/types.js';
import { loadOnce, save, type Artifact } from '../../runtime/artifacts.js';
import type { ActivityContext } from '../../runtime/context.js';
import type { CleanRows } from '../../sampling/split.js';
import type { Column, ColumnSpec } from '../../table/frame.js';

/** A partition after parsing, deriving, filtering and sampling. */
export interface CleanPartition extends CleanRows {
  counts: Pick<RowCounts, 'read' | 'rejected' | 'filtered' | 'sampledOut' | 'repeated'>;
  rejected: RejectedRow[];
}

type Cells = Int8Array | Int16Array | Int32Array | Float64Array;
type PackedColumn = ColumnSpec & { cells: Cells; dictionary?: string[] };

/** The stored form: whole numbers and text codes take as few bytes as they need. */
export type Packed<Rows extends CleanRows> = Omit<Rows, 'frame'> & { columns: PackedColumn[] };

/** The bits that the magnitudes use, or Infinity if some value is not a 32-bit integer. */
function usedBits(cells: Float64Array | Int32Array): number {
  let bits = 0;
  for (let row = 0; row < cells.length; row++) {
    const whole = cells[row] | 0;
    if (whole !== cells[row]) return Infinity;
    bits |= whole ^ (whole >> 31);
  }
  return bits;
}

function narrow(cells: Float64Array | Int32Array): Cells {
  const bits = usedBits(cells);
  if (bits === Infinity) return cells;
  return bits < 2 ** 7
    ? new Int8Array(cells)
    : bits < 2 ** 15
      ? new Int16Array(cells)
      : new Int32Array(cells);
}

function pack(column: Column): PackedColumn {
  const { name, type } = column;
  return column.type === 'text'
    ? { name, type, cells: narrow(column.codes), dictionary: column.dictionary }
    : { name, type, cells: narrow(column.values) };
}

function unpack({ name, type, cells, dictionary = [] }: PackedColumn): Column {
  if (type === 'text') return { name, type, codes: new Int32Array(cells), dictionary };
  return { name, type, values: cells instanceof Float64Array ? cells : new Float64Array(cells) };
}

export async function saveRows<Rows extends CleanRows>(
  context: ActivityContext,
  artifact: Artifact<Packed<Rows>>,
  { frame, ...rest }: Rows,
): Promise<void> {
  await save(context, artifact, { ...rest, columns: frame.columns.map(pack) });
}

export async function loadRows<Rows extends CleanRows>(
  context: ActivityContext,
  artifact: Artifact<Packed<Rows>>,
): Promise<Rows> {
  const { columns, ...rest } = (await loadOnce(context, artifact)).value;
  return { ...rest, frame: { rows: rest.hashes.length, columns: columns.map(unpack) } } as unknown as Rows;
}
