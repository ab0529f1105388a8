import { requireColumn } from '../ingest/names.js';
import { countOf } from './format.js';
import { page, warningList } from './layout.js';
import { columnsPart } from './sections/columns.js';
import { countsPart, histogramsPart } from './sections/distributions.js';
import { targetPart } from './sections/target.js';
import { targetOfColumn } from './targets.js';
import type { DataReportInput } from './types.js';

/** The data part alone, as one self-contained page. */
export function renderDataReport({ title, data, warnings, target }: DataReportInput): Promise<string> {
  return page(title, `${countOf(data.rows, 'row')} · ${countOf(data.columns.length, 'column')}`, [
    warningList(warnings),
    target !== undefined &&
      targetPart(targetOfColumn(requireColumn(data.sample.columns, target), data), data),
    columnsPart(data, 'row'),
    countsPart(data.columns, data.rows),
    histogramsPart(data),
  ]);
}
