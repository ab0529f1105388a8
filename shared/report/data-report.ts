import { countOf } from './format.js';
import { page, warningList } from './layout.js';
import { columnsPart } from './sections/columns.js';
import type { DataReportInput } from './types.js';

/** The data part alone, as one self-contained page. */
export function renderDataReport({ title, data, warnings }: DataReportInput): Promise<string> {
  const subtitle = `${countOf(data.rows, 'row')} · ${countOf(data.columns.length, 'column')}`;
  return page(title, subtitle, [warningList(warnings), columnsPart(data, data.columns)]);
}
