import { findColumn, type ColumnSpec } from '../table/frame.js';
import type { NamedSql } from '../ingest/types.js';

/** A derived column, with the raw or derived columns that it reads directly. */
export interface Derivation extends NamedSql {
  reads: string[];
}

/** The columns of a table before and after a recipe's `derive`. */
export interface DerivedTable {
  raw: ColumnSpec[];
  derivations: Derivation[];
  columns: ColumnSpec[];
  /** The columns that `where` and `split.testWhere` read. */
  conditionReads: string[];
}

/** Walks backwards, since a derived column may replace a column of the same name that it reads. */
export function sourcesOf(
  { raw, derivations }: DerivedTable,
  names: string[],
): { inputs: ColumnSpec[]; derive: NamedSql[] } {
  const needed = new Set(names.map((name) => name.toLowerCase()));
  const derive: NamedSql[] = [];
  for (const { name, sql, reads } of derivations.toReversed()) {
    if (!needed.delete(name.toLowerCase())) continue;
    derive.unshift({ name, sql });
    for (const read of reads) needed.add(read.toLowerCase());
  }
  return { inputs: raw.filter(({ name }) => needed.has(name.toLowerCase())), derive };
}

/** The other columns that share a raw column with this one: those it is computed from, and all computed from those. */
export function relativesOf(table: DerivedTable, name: string): string[] {
  const { inputs } = sourcesOf(table, [name]);
  return table.columns
    .map((column) => column.name)
    .filter(
      (other) =>
        other !== name && sourcesOf(table, [other]).inputs.some((input) => findColumn(inputs, input.name)),
    );
}
