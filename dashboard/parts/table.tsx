import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';

export interface TableColumn<Row> {
  heading: string;
  cell: (row: Row) => ComponentChildren;
  /** `number` aligns right. `name` is bold. `optional` is left out on a phone, and `roomy` on a tablet too. */
  class?: string;
}

interface TableProps<Row> {
  label: string;
  rows: readonly Row[];
  columns: TableColumn<Row>[];
  /** The rows shown until all are asked for. */
  limit?: number;
}

/** The first rows, and a button for the rest if there are any. */
export function useFirst<Row>(rows: readonly Row[], limit: number): [readonly Row[], JSX.Element | false] {
  const [showAll, setShowAll] = useState(false);
  const button = rows.length > limit && (
    <p>
      <button type="button" onClick={() => setShowAll(!showAll)}>
        {showAll ? 'Show fewer' : `Show all ${rows.length}`}
      </button>
    </p>
  );
  return [showAll ? rows : rows.slice(0, limit), button];
}

export function Table<Row>({ label, rows, columns, limit = Infinity }: TableProps<Row>): JSX.Element {
  const [shown, showAll] = useFirst(rows, limit);
  return (
    <>
      <div class="scroll">
        <table aria-label={label}>
          <thead>
            <tr>
              {columns.map((column) => (
                <th class={column.class}>{column.heading}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map((row) => (
              <tr>
                {columns.map((column) => (
                  <td class={column.class}>
                    {column.class === 'name' ? <span>{column.cell(row)}</span> : column.cell(row)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {showAll}
    </>
  );
}
