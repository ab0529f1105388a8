import type { CellFormat, Evidence } from '../types.js';
import { countOf } from '../values/evidence.js';

/** Where to look for how one file spells one column, from the most telling place to the least. */
export interface FormatClues {
  own: Evidence;
  /** The column in all files together. */
  column: Evidence;
  /** All columns of the file together. */
  file: Evidence;
  remembered: CellFormat;
  /** Undefined for a format that has none. */
  delimiter: string | undefined;
}

function majority<T>(
  evidence: Evidence,
  [a, b]: ['point', 'comma'] | ['dayFirst', 'monthFirst'],
  answers: [T, T],
): T | undefined {
  const lead = countOf(evidence, a) - countOf(evidence, b);
  if (countOf(evidence, a, b) === 0) return undefined;
  return lead >= 0 ? answers[0] : answers[1];
}

const markIn = (evidence: Evidence): CellFormat['decimal'] =>
  majority(evidence, ['point', 'comma'], ['.', ',']);
const orderIn = (evidence: Evidence): CellFormat['order'] =>
  majority(evidence, ['dayFirst', 'monthFirst'], ['dayFirst', 'monthFirst']);

/** `isGuess` when 1,234 or 1.234 occurs and nothing but the delimiter says what it means. */
export function settleDecimal({ own, column, file, remembered, delimiter }: FormatClues): {
  decimal: '.' | ',';
  isGuess: boolean;
} {
  const known = markIn(own);
  if (known) return { decimal: known, isGuess: false };
  // Whoever separates fields with commas does not write decimal commas unannounced.
  if (delimiter === undefined || delimiter === ',') return { decimal: markIn(file) ?? '.', isGuess: false };
  const inferred = markIn(file) ?? remembered.decimal ?? markIn(column);
  if (inferred) return { decimal: inferred, isGuess: false };
  const hasComma = countOf(own, 'commaOrGroup') > 0;
  const decimal = hasComma && delimiter === ';' ? ',' : '.';
  return { decimal, isGuess: hasComma || (delimiter === ';' && countOf(own, 'pointOrGroup') > 0) };
}

export function settleDateOrder({ own, column, remembered }: FormatClues): CellFormat {
  const filesAgree = countOf(column, 'dayFirst') === 0 || countOf(column, 'monthFirst') === 0;
  const order = orderIn(own) ?? (filesAgree ? orderIn(column) : undefined) ?? remembered.order;
  if (countOf(own, 'dayFirst', 'monthFirst', 'eitherOrder') === 0) return {};
  return order ? { order } : { ambiguousDate: own.examples.eitherOrder };
}
