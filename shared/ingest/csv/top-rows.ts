import { cleanText, isMarker } from '../values/cell-rules.js';
import { kindsOf } from '../values/evidence.js';
import { usualWidth } from './dialect.js';

/** A `value` is a number, a date or a boolean. */
type Shape = 'blank' | 'value' | 'word';

const MAX_TITLE_ROWS = 50;
const MAX_UNIT_LENGTH = 12;

export const filledIn = (row: string[]): number => row.filter(Boolean).length;
export const usedWidth = (row: string[]): number => row.findLastIndex(Boolean) + 1;
const tally = (shapes: Shape[], shape: Shape): number => shapes.filter((other) => other === shape).length;

/** Words above the first value may be titles and a name, but only a few are excused as such. */
function holdsValues(column: Shape[]): boolean {
  const fromFirstValue = column.includes('value') ? column.slice(column.indexOf('value')) : [];
  const values = tally(fromFirstValue, 'value');
  return values > tally(fromFirstValue, 'word') && 2 * values + 2 >= tally(column, 'word');
}

/** Names that are numbers: pandas' 0, 1, 2 or a run of years, unlike the rows below. */
function isCounting(cells: string[], below: string[][]): boolean {
  const start = cells.findIndex((cell) => /^\d+$/.test(cell));
  const run = cells.slice(start, usedWidth(cells)).map(Number);
  const isYears = run.length >= 2 && run[0] >= 1900 && run[0] <= 2100;
  const isPositions = run.length >= 3 && run[0] === 0;
  if (start < 0 || !(isYears || isPositions) || run.some((value, index) => value !== run[0] + index))
    return false;
  const isNear = (cell: string, value: number): boolean =>
    /^\d+$/.test(cell) && Math.abs(Number(cell) - value) <= 100;
  return below.some((row) =>
    run.some((value, index) => row[start + index] && !isNear(row[start + index], value)),
  );
}

/** The first rows of a file or sheet. What tells a header from data is words standing over columns of values. */
export class TopRows {
  private readonly shapes: Shape[][];
  private readonly width: number;
  private readonly valueColumns: number[];

  constructor(
    private readonly rows: string[][],
    nulls: string[],
  ) {
    const shapeOf = (cell: string): Shape => {
      if (cell === '' || isMarker(cell) || nulls.includes(cell)) return 'blank';
      return kindsOf(cleanText(cell))[0] === 'text' ? 'word' : 'value';
    };
    this.shapes = rows.map((row) => row.map(shapeOf));
    this.width = usualWidth(rows.filter((row) => row.length > 1)) || 1;
    const columns = Array.from({ length: this.width }, (_, column) => column);
    this.valueColumns = columns.filter((column) => holdsValues(this.shapes.map((shapes) => shapes[column])));
  }

  /** The header, or else the first row of data: what comes before it is titles, comments and export details. */
  firstTableRow(): number {
    const filled = this.rows.slice(0, MAX_TITLE_ROWS).map(filledIn);
    const fullest = Math.max(...filled);
    const start = Math.max(
      0,
      filled.findIndex((_, row) => !this.isTitle(row, fullest)),
    );
    if (this.valueColumns.length === 0) {
      return filled[start] * 2 >= fullest ? start : filled.findIndex((count) => count * 2 > fullest);
    }
    // Of the rows above the values, the header is the one that names the most columns.
    let best = start;
    for (let row = start; row < filled.length; row++) {
      const [values, words] = [this.count(row, 'value'), this.count(row, 'word')];
      if (values > words && filled[row] * 2 > fullest) break;
      if (words > values && filled[row] > filled[best]) best = row;
    }
    return best;
  }

  isMostlyWords(row: number): boolean {
    return this.count(row, 'word') > this.count(row, 'value');
  }

  looksLikeHeader(row: number): boolean {
    const cells = this.rows[row];
    const isOther = (other: number): boolean => other > row && this.rows[other].join() !== cells.join();
    const below = this.rows.filter((_, other) => isOther(other));
    const isOnlyWord = (column: number): boolean =>
      this.shapes[row][column] === 'word' &&
      !this.shapes.some((shapes, other) => shapes[column] === 'word' && isOther(other));
    if (this.isMostlyWords(row) || this.valueColumns.some(isOnlyWord) || isCounting(cells, below))
      return true;
    if (this.count(row, 'value') > 0) return this.namesCategories(cells, below);
    // Among words, a name does not come back as a value, and a category does.
    const recurring = cells.filter(
      (cell, column) => cell !== '' && below.some((other) => other[column] === cell),
    );
    return recurring.length * 2 < filledIn(cells);
  }

  /** Short words such as `kg` over several columns of values, and nothing else but `-` or the like for no unit. */
  isUnitsRow(row: number): boolean {
    if (row >= this.rows.length - 1 || this.count(row, 'value') > 0 || this.count(row, 'word') === 0)
      return false;
    const cells = this.rows[row];
    const units = this.valueColumns.filter(
      (column) => cells[column] && cells[column].length <= MAX_UNIT_LENGTH,
    );
    const isUnitless = (cell: string, column: number): boolean => isMarker(cell) && !units.includes(column);
    return units.length > 1 && units.length + cells.filter(isUnitless).length === filledIn(cells);
  }

  /** Names may be numbers, such as wavelengths. Then only a word that is none of its column's categories tells. */
  private namesCategories(cells: string[], below: string[][]): boolean {
    const categorical = cells
      .map((cell, column) => ({ cell, column, values: new Set(below.map((other) => other[column])) }))
      .filter(
        ({ column, values }) => !this.valueColumns.includes(column) && values.size * 20 <= below.length,
      );
    const isName = ({ cell, values }: (typeof categorical)[number]): boolean =>
      cell !== '' && !values.has(cell) && !values.has('');
    return (
      below.length > 0 &&
      categorical.length > 0 &&
      categorical.every(isName) &&
      new Set(cells).size === cells.length
    );
  }

  /** Among the columns of values. */
  private count(row: number, shape: Shape): number {
    return this.valueColumns.filter((column) => this.shapes[row][column] === shape).length;
  }

  private isTitle(row: number, fullest: number): boolean {
    const cells = this.rows[row];
    const filled = filledIn(cells);
    if (/^(#|\/\/)/.test(cells[0]) && cells.length < this.width) return true;
    if (cells.length < this.width)
      return filled === 1 || (filled * 2 <= fullest && this.count(row, 'word') < filled);
    // pandas leaves the first name empty, so a lone name in the second column may be a header.
    return filled === 1 && fullest > 1 && this.shapes[row][0] === 'word';
  }
}
