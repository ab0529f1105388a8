import type { ComponentChildren, JSX } from 'preact';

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
}

export function Table<Row>({ label, rows, columns }: TableProps<Row>): JSX.Element {
  return (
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
          {rows.map((row) => (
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
  );
}
