// Whether SQL lets a row see its own label cannot be told from its text. So the table is computed again with labels
// hidden: a row of it that is known at some time must be the same without the labels from that time on.
import duckdb, { type Connection } from '@duckdb/node-bindings';
import { sum } from '../arithmetic.js';
import { UserError } from '../errors.js';
import { toVector } from '../ingest/sql/column-types.js';
import { finiteOrNull } from '../ingest/sql/program.js';
import { selectFrame } from '../ingest/sql/read-vectors.js';
import { doubleQuoted } from '../quoting.js';
import { numbersOf } from '../table/columns.js';
import { findColumn, spellValue, type ColumnSpec } from '../table/frame.js';
import { repeatedKey } from './key-table.js';
import { describeKey, pairsIn, theirColumns } from './sides.js';
import { createView, unmasked, withSources } from './source-database.js';
import type { Guard, JoinContext, LabelColumn, PlannedJoin } from './types.js';

export interface Verdict {
  readsLabels: boolean;
  /** A row of the table may hold labels of its very time, so only earlier rows are safe. */
  isStrict: boolean;
}

/** Each probe runs the query once more, so a table of many rows gets fewer. */
const PROBED_ROWS = 20_000_000;
const STARTS = { least: 3, most: 16 };
const STEPS = 3;
const NUMBER: ColumnSpec = { name: 'number', type: 'number' };

/** Hides the labels of the rows whose time is so, or else all. */
type Cut = { after: number; isStrict: boolean } | 'all';

class Prober {
  private readonly shown: ColumnSpec[];
  private readonly keys: string[];

  constructor(
    private readonly connection: Connection,
    private readonly join: PlannedJoin,
    private readonly guard: Guard,
  ) {
    this.shown = theirColumns({ ...join, columns: guard.suspects });
    this.keys = pairsIn(join).map((_, i) => `c${i}`);
  }

  /** Keeps the table as it really is. */
  async start(): Promise<void> {
    const { connection, join, keys, shown } = this;
    await duckdb.query(connection, `CREATE TABLE "-real" AS ${this.select()}`);
    const select = `SELECT ${keys.join(', ')} FROM "-real" GROUP BY ALL HAVING count(*) > 1 ORDER BY ALL LIMIT 1`;
    const repeated = await selectFrame(connection, select, shown.slice(0, keys.length));
    if (repeated.rows > 0) throw repeatedKey(join, describeKey(repeated.columns, 0));
  }

  /** Some of the table's times, ascending and evenly spread among its distinct ones. */
  async someTimes(count: number): Promise<Float64Array> {
    const times = `SELECT DISTINCT ${this.keys.at(-1)} AS time FROM "-real"`;
    const groups = `SELECT time, ntile(${count}) OVER (ORDER BY time) AS tile FROM (${times})`;
    const select = `SELECT min(time) FROM (${groups}) GROUP BY tile ORDER BY 1`;
    return numbersOf((await selectFrame(this.connection, select, [NUMBER])).columns[0]);
  }

  /** The time of the earliest row that changes when labels are hidden. Null if none does. */
  async earliestChange(cut: Cut): Promise<number | null> {
    const { connection, join, guard, keys, shown } = this;
    for (const table of new Set(guard.labels.map((label) => label.table))) {
      const hidden = guard.labels
        .filter((label) => label.table === table)
        .map((label) => ({ column: doubleQuoted(label.column), when: this.isHidden(label, cut) }))
        .filter(({ column }, i, all) => all.findIndex((other) => other.column === column) === i)
        .map(({ column, when }) => `CASE WHEN ${when} THEN NULL ELSE ${column} END AS ${column}`);
      await createView(
        connection,
        table,
        `SELECT * REPLACE (${hidden.join(', ')}) FROM ${doubleQuoted(unmasked(table))} own`,
      );
    }
    // Other rows may be summed in another order now.
    const differences = shown.map(({ type }, i) => {
      const [a, b] = [`a.c${i}`, `b.c${i}`];
      const isClose = `abs(${a} - ${b}) <= 1e-9 * greatest(abs(${a}), abs(${b})) + 1e-12`;
      return `(${a} IS DISTINCT FROM ${b}${type === 'number' ? ` AND (${isClose}) IS NOT TRUE` : ''})`;
    });
    const time = join.asOf ? `coalesce(a.${keys.at(-1)}, b.${keys.at(-1)})` : 'CAST(0 AS DOUBLE)';
    const pairs = `"-real" a FULL JOIN (${this.select()}) b ON ${keys.map((key) => `a.${key} = b.${key}`).join(' AND ')}`;
    const select = `SELECT min(${time}) FROM ${pairs} WHERE ${differences.join(' OR ')}`;
    const [earliest] = numbersOf((await selectFrame(connection, select, [NUMBER])).columns[0]);
    return Number.isNaN(earliest) ? null : earliest;
  }

  /** As vectors, so that times are compared to the millisecond, as the join compares them. */
  private select(): string {
    const vectors = this.shown.map(({ name, type }, i) => {
      const vector = toVector(doubleQuoted(name), type);
      return `${type === 'text' ? vector : finiteOrNull(vector)} AS c${i}`;
    });
    const whole = this.keys.map((key) => `${key} IS NOT NULL`).join(' AND ');
    return `SELECT * FROM (SELECT ${vectors.join(', ')} FROM ${doubleQuoted(this.join.table)}) WHERE ${whole}`;
  }

  /** A label whose time is unknown is always hidden. */
  private isHidden({ table, owner }: LabelColumn, cut: Cut): string {
    const time = this.join.asOf?.ours;
    const timed = findColumn(this.guard.sources.inputs, owner?.length ? 'data' : table);
    if (cut === 'all' || !time || !owner || findColumn(timed?.columns ?? [], time.name)?.type !== time.type)
      return 'true';
    const isLate = (row: string): string =>
      `${toVector(`${row}.${doubleQuoted(time.name)}`, time.type)} ${cut.isStrict ? '>' : '>='} CAST('${cut.after}' AS DOUBLE)`;
    if (owner.length === 0) return isLate('own');
    const isOwner = owner.map(
      ({ ours, theirs }) => `ours.${doubleQuoted(ours.name)} = own.${doubleQuoted(theirs.name)}`,
    );
    return `EXISTS (SELECT 1 FROM ${doubleQuoted(unmasked('data'))} ours WHERE ${[...isOwner, isLate('ours')].join(' AND ')})`;
  }
}

/**
 * The time of a row of the table that holds a label from its own time on (or, if strict, from later). A probe clears
 * every row up to the earliest that it changes, and that row is known to depend on labels, so it is probed next.
 */
async function findLeak(prober: Prober, starts: number[], isStrict: boolean): Promise<number | null> {
  let cleared = -Infinity;
  for (const start of starts) {
    let after = Math.max(start, cleared);
    for (let step = 0; step < STEPS; step++) {
      const earliest = await prober.earliestChange({ after, isStrict });
      if (earliest === null) return null;
      if (earliest <= after) return earliest;
      cleared = after = earliest;
    }
  }
  return null;
}

function leakError({ index, table, asOf }: PlannedJoin, { labels }: Guard, time: number): UserError {
  const start = `join[${index}]: ${table} is computed from the target's column "${labels[0].column}"`;
  if (!asOf) {
    return new UserError(
      'target-leak',
      `${start}, so rows would see their own labels. Give it a column of the time from which each row is known, such as CAST(day AS DATE) + 1, and join it with asOf.`,
    );
  }
  const { name, type } = asOf.theirs;
  return new UserError(
    'target-leak',
    `${start}, and its row with ${name} = ${spellValue(type === 'text' ? 'number' : type, time)} holds labels from after that time, so rows would see their own. Make ${name} the time from which the row is known, such as the next day for a day's total.`,
  );
}

/** Throws `UserError` if the join would show rows their own labels, or later ones. */
export function checkForLeak(join: PlannedJoin, guard: Guard, context: JoinContext): Promise<Verdict> {
  return withSources(join.table, guard.sources, context, async (connection) => {
    const prober = new Prober(connection, join, guard);
    await prober.start();
    const first = await prober.earliestChange('all');
    if (first === null) return { readsLabels: false, isStrict: false };
    if (!join.asOf) throw leakError(join, guard, first);

    const rows = sum(guard.sources.inputs.flatMap(({ table }) => table.partitions.map((part) => part.rows)));
    const count = Math.min(STARTS.most, Math.max(STARTS.least, Math.floor(PROBED_ROWS / STEPS / rows)));
    const starts = Array.from(await prober.someTimes(count), (time) => Math.max(time, first));
    if ((await findLeak(prober, starts, false)) === null) return { readsLabels: true, isStrict: false };
    const leak = await findLeak(prober, starts, true);
    if (leak === null) return { readsLabels: true, isStrict: true };
    throw leakError(join, guard, leak);
  });
}
