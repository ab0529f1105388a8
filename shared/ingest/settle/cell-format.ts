import type { CellFormat, CellKind, Evidence } from '../types.js';
import { countOf } from '../values/evidence.js';

/** Where to look for how one file spells one column. */
export interface FormatClues {
  own: Evidence;
  /** The column in all files together. */
  column: Evidence;
  /** All columns of the file together. */
  file: Evidence;
  remembered: CellFormat;
  /** The column is declared to hold whole numbers, or held them in training. */
  isWhole: boolean;
  /** Undefined for a format that has none. */
  delimiter: string | undefined;
}

function commoner<T extends CellKind>(evidence: Evidence, a: T, b: T): T | undefined {
  if (countOf(evidence, a, b) === 0) return undefined;
  return countOf(evidence, a) >= countOf(evidence, b) ? a : b;
}

function markIn(evidence: Evidence): CellFormat['decimal'] {
  const kind = commoner(evidence, 'point', 'comma');
  return kind && (kind === 'point' ? '.' : ',');
}

/** `isGuess` when 1,234 or 1.234 occurs and nothing but the delimiter says what it means. */
export function settleDecimal({ own, column, file, remembered, isWhole, delimiter }: FormatClues): {
  decimal: '.' | ',';
  isGuess: boolean;
} {
  const hasComma = countOf(own, 'commaOrGroup') > 0;
  // Where commas separate the fields, or nothing does, 1.234 is a fraction whatever other files do.
  const isPointCustomary = delimiter === undefined || delimiter === ',';
  const elsewhere = isPointCustomary && !hasComma ? undefined : (remembered.decimal ?? markIn(column));
  const known = markIn(own) ?? markIn(file) ?? elsewhere;
  if (known) return { decimal: known, isGuess: false };
  const hasPoint = countOf(own, 'pointOrGroup') > 0;
  if (isPointCustomary) {
    // Some spreadsheets write decimal commas between commas, so a model trained on those may be sent either.
    const isInDoubt = hasPoint && remembered.decimal === ',';
    return { decimal: isInDoubt && isWhole ? ',' : '.', isGuess: isInDoubt };
  }
  if (isWhole && hasComma !== hasPoint) return { decimal: hasComma ? '.' : ',', isGuess: true };
  if (delimiter !== ';') return { decimal: '.', isGuess: hasComma };
  return { decimal: hasComma ? ',' : '.', isGuess: hasComma || hasPoint };
}

export function settleDateOrder({ own, column, remembered }: FormatClues): CellFormat {
  if (countOf(own, 'dayFirst', 'monthFirst', 'eitherOrder') === 0) {
    return remembered.dottedOrder === 'monthFirst' ? { order: 'monthFirst' } : {};
  }
  const orderIn = (evidence: Evidence): CellFormat['order'] => commoner(evidence, 'dayFirst', 'monthFirst');
  const filesAgree = countOf(column, 'dayFirst') === 0 || countOf(column, 'monthFirst') === 0;
  const order = orderIn(own) ?? (filesAgree ? orderIn(column) : undefined) ?? remembered.order;
  return order ? { order } : { ambiguousDate: own.examples.eitherOrder };
}
