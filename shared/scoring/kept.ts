// The input columns that are carried through to the output. They come back as they went in, not as the model reads them.
import type { Warning } from '../errors.js';
import { readPartition } from '../ingest/index.js';
import { foldName, listSome } from '../ingest/names.js';
import type { ParquetPiece, PlacedPartition, ReadContext, StoredType, Table } from '../ingest/types.js';
import { type ColumnSpec, findColumn } from '../table/frame.js';
import type { OutputSpec, StoredColumn } from './parquet-output.js';
import { inexactKind, spellStored } from './spell-stored.js';

/** A double holds any decimal of so many digits. */
const EXACT_DIGITS = 15;

function storedIn(
  { piece, names }: PlacedPartition,
  name: string,
): { position: number; stored: StoredType } | null {
  if (piece.format !== 'parquet') return null;
  const position = names.findIndex((own) => own !== null && foldName(own) === foldName(name));
  const stored = piece.storedTypes?.[position];
  // A frame holds a boolean as it is.
  return stored && stored.type !== 'BOOLEAN' ? { position, stored } : null;
}

/** The distinct ways in which the files hold a column. Null stands for any that is not Parquet's. */
function storedTypesOf({ partitions }: Table, name: string): (StoredType | null)[] {
  const holding = partitions.filter(
    ({ firstRow, names, folderValues }) =>
      firstRow === 0 &&
      (findColumn(folderValues, name)?.text ||
        names.some((own) => own !== null && foldName(own) === foldName(name))),
  );
  const types = holding.map((partition) => storedIn(partition, name)?.stored ?? null);
  return [...new Map(types.map((type) => [JSON.stringify(type), type])).values()];
}

/** Whether neither a double nor a time in milliseconds is sure to hold it. */
function needsText(stored: StoredType | null): boolean {
  const kind = stored && inexactKind(stored);
  return (
    kind === 'time' ||
    kind === 'bytes' ||
    (kind === 'decimal' && (stored?.precision ?? Infinity) > EXACT_DIGITS)
  );
}

/** The types that kept columns are read as. */
export function planKept(
  columns: ColumnSpec[],
  table: Table,
  format: 'csv' | 'json' | 'parquet',
): { kept: OutputSpec[]; warnings: Warning[] } {
  const unlike: string[] = [];
  const kept = columns.map(({ name, type }): OutputSpec => {
    // Read as text, a cell reaches a CSV file just as it was written.
    if (format === 'csv') return { name, type: 'text' };
    const types = storedTypesOf(table, name);
    if (format === 'json') return { name, type: types.some(needsText) ? 'text' : type };
    if (types.length === 1 && types[0]) return { name, type, stored: types[0] };
    if (types.some(needsText)) unlike.push(`"${name}"`);
    return { name, type };
  });
  const message = `The files store ${listSome(unlike)} in different types, so the kept values may be rounded or respelled. Score such files apart, or write CSV.`;
  return { kept, warnings: unlike.length > 0 ? [{ code: 'kept-types-differ', message }] : [] };
}

function withoutConversions(partition: PlacedPartition): PlacedPartition {
  const formats = Object.entries(partition.formats).map(([position, format]) => [
    position,
    { ...format, conversion: undefined },
  ]);
  return { ...partition, formats: Object.fromEntries(formats) as PlacedPartition['formats'] };
}

/** By name, those kept columns that are taken from a Parquet file's own bytes. */
async function readExactly(
  kept: OutputSpec[],
  partition: PlacedPartition,
  { timeZone = 'UTC' }: Table['read'],
  context: ReadContext,
): Promise<Map<string, StoredColumn>> {
  const wanted = kept.flatMap((spec) => {
    const found = storedIn(partition, spec.name);
    return found && (spec.stored || (spec.type === 'text' && inexactKind(found.stored)))
      ? [{ ...found, spec }]
      : [];
  });
  if (wanted.length === 0) return new Map();
  const piece = partition.piece as ParquetPiece;
  const { readStoredColumns } = await import('./stored-cells.js');
  const columns = await readStoredColumns({ ...partition, piece }, wanted, context);
  return new Map(
    wanted.map(({ spec, stored, position }, index) => {
      const logical = stored.logical_type;
      const isInstant =
        (logical?.type === 'TIMESTAMP' && logical.isAdjustedToUTC) || piece.inUtc?.includes(position);
      return [
        spec.name,
        spec.stored ? columns[index] : spellStored(columns[index], stored, isInstant ? timeZone : 'UTC'),
      ];
    }),
  );
}

export async function readKept(
  { kept, table }: { kept: OutputSpec[]; table: Table },
  partition: PlacedPartition,
  context: ReadContext,
  warnings: Warning[],
): Promise<StoredColumn[]> {
  const found = await readExactly(kept, partition, table.read, context);
  const others = kept.filter(({ name }) => !found.has(name));
  if (others.length > 0) {
    const query = { derive: [], columns: others.map(({ name }) => name), keepRejected: true };
    const { frame, rejected } = await readPartition(
      withoutConversions(partition),
      { columns: others, read: table.read },
      query,
      context,
    );
    others.forEach(({ name }, index) => found.set(name, frame.columns[index]));
    if (rejected.length > 0 && others.some(({ type }) => type !== 'text')) {
      const [{ line, source, reason }] = rejected;
      const message = `Some kept cells are left empty, such as at line ${line} of ${source}: ${reason}. CSV output carries any text.`;
      warnings.push({ code: 'kept-cells-unreadable', message });
    }
  }
  return kept.map(({ name }) => found.get(name) as StoredColumn);
}
