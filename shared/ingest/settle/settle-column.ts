import type { Warning } from '../../errors.js';
import { doubleQuoted } from '../../quoting.js';
import type { ColumnSpec, ColumnType } from '../../table/frame.js';
import { fileName, settingFor } from '../names.js';
import type { Meaning, ReadOptions } from '../read-options.js';
import type { CellFormat, Evidence } from '../types.js';
import { dateFormatFor, quoteValue, rememberedFormat } from '../values/cell-rules.js';
import { countOf, mergeEvidence } from '../values/evidence.js';
import { settleDateOrder, settleDecimal } from './cell-format.js';
import { type FileEvidence, inferType, leadingFamily, settleType } from './column-type.js';
import type { ScannedFile } from './files.js';
import { meaningWarning, settleConversion, settleMeaning } from './meaning.js';

/** A column in one file. A Hive folder has no position. */
export interface Occurrence {
  file: ScannedFile;
  position: number | null;
  evidence: Evidence;
}

interface Reading extends Occurrence, FileEvidence {
  format: CellFormat;
  /** The decimal mark, when only the delimiter spoke for it. */
  guessedDecimal?: string;
}

export interface SettledColumn extends ColumnSpec {
  /** Of all files together. */
  evidence: Evidence;
  meaning?: Meaning;
  readings: Reading[];
  warnings: Warning[];
}

function readingOf(occurrence: Occurrence, name: string, column: Evidence, read: ReadOptions): Reading {
  const { file, evidence: own } = occurrence;
  const { piece } = file.parts[0].partition;
  const delimiter = piece.format === 'text' && !piece.convertedFrom ? piece.dialect.delimiter : undefined;
  const isWhole = settingFor(read.types, name) === 'integer';
  const remembered = rememberedFormat(name, read);
  if (own.stored === 'text') {
    // Text in a Parquet file is not scanned, so only training can tell how it spells numbers and dates.
    const format = read.decimal ? { ...remembered, decimal: undefined } : remembered;
    return { ...occurrence, hasFractions: false, format: read.remembered ? format : {} };
  }
  const clues = { own, column, file: file.numbers, remembered, isWhole, delimiter };
  const { decimal, isGuess } =
    read.decimal && delimiter ? { decimal: read.decimal, isGuess: false } : settleDecimal(clues);
  const hasMarks = countOf(own, 'point', 'pointOrGroup', 'comma', 'commaOrGroup') > 0;
  return {
    ...occurrence,
    hasFractions:
      countOf(own, 'real', 'point', 'comma', decimal === '.' ? 'pointOrGroup' : 'commaOrGroup') > 0,
    format: { ...(hasMarks && decimal !== (read.decimal ?? '.') && { decimal }), ...settleDateOrder(clues) },
    guessedDecimal: isGuess ? decimal : undefined,
  };
}

function withConversion(reading: Reading, meaning: Meaning | undefined, read: ReadOptions): Reading {
  const conversion = settleConversion(reading.evidence, meaning, read);
  if (!conversion) return reading;
  const hasFractions = reading.hasFractions || conversion === 'toFraction';
  return { ...reading, hasFractions, format: { ...reading.format, conversion } };
}

function typeDifference(name: string, type: ColumnType, readings: Reading[]): Warning | null {
  // Whether the numbers of a text file happen to be whole is no difference between files.
  const types = readings.map((reading) => {
    const own = inferType([reading]);
    return own === 'integer' && type === 'number' && !reading.evidence.stored ? null : own;
  });
  const distinct = [...new Set(types)].filter((own) => own !== null);
  if (distinct.length < 2) return null;
  const where = distinct.map((own) => `${own} in ${fileName(readings[types.indexOf(own)].file.location)}`);
  return {
    code: 'types-differ',
    message: `Column "${name}" is ${where.join(' but ')}. It is read as ${type}.`,
  };
}

/** Says why a column that looks like values is text. */
function nearMiss(name: string, column: Evidence): Warning | null {
  const example = column.examples.text === undefined ? 'long identifiers' : quoteValue(column.examples.text);
  if (countOf(column, 'withUnit') > 0.9 * countOf(column, 'text')) {
    const message = `Column "${name}" is read as text because its numbers have units, as in ${example}. To use them as numbers, derive a column such as CAST(split_part(${doubleQuoted(name)}, ' ', 1) AS DOUBLE).`;
    return { code: 'mixed-column', message };
  }
  const { share, plural } = leadingFamily(column);
  if (!(share > 0.5) || countOf(column, 'code') > 0 || countOf(column, 'text') === 0) return null;
  const message = `Column "${name}" is read as text because of values such as ${example}, though ${Math.floor(share * 100)}% of its values are ${plural}. To read it as ${plural}, list the others in read.nulls, or set read.types.`;
  return { code: 'mixed-column', message };
}

function decimalGuess(name: string, readings: Reading[]): Warning | null {
  const mark = readings.find(({ guessedDecimal }) => guessedDecimal)?.guessedDecimal;
  if (mark === undefined) return null;
  const message = `In column "${name}", nothing tells a decimal mark from a thousands separator, so "${mark}" was taken for the decimal mark. Set read.decimal if it is not.`;
  return { code: 'decimal-guessed', message };
}

/** One mistyped date is enough to turn the others, so a change from training's order is never silent. */
function orderChange(name: string, readings: Reading[], read: ReadOptions): Warning | null {
  const trained = rememberedFormat(name, read).order;
  if (trained === undefined || dateFormatFor(name, read) !== undefined) return null;
  const turned = readings.find(
    ({ format, evidence }) => format.order !== trained && countOf(evidence, 'eitherOrder') > 0,
  );
  if (!turned) return null;
  const [first, was] = trained === 'dayFirst' ? ['month', 'day'] : ['day', 'month'];
  const message = `In column "${name}" of ${fileName(turned.file.location)}, dates such as ${quoteValue(turned.evidence.examples.eitherOrder ?? '')} were read ${first} first, as others there must be, though training had the ${was} first. Set read.dateFormat if that is wrong.`;
  return { code: 'date-order-differs', message };
}

/** Settles a column's type over all the files, and how each of them spells it. */
export function settleColumn(name: string, occurrences: Occurrence[], read: ReadOptions): SettledColumn {
  const evidence = mergeEvidence(occurrences.map((occurrence) => occurrence.evidence));
  const meaning = settleMeaning(name, evidence, read);
  const readings = occurrences.map((occurrence) =>
    withConversion(readingOf(occurrence, name, evidence, read), meaning, read),
  );
  const declared = settingFor(read.types, name);
  const type = settleType(readings, declared);
  const warnings = [
    declared
      ? null
      : (typeDifference(name, type, readings) ?? (type === 'text' ? nearMiss(name, evidence) : null)),
    type === 'integer' || type === 'number' ? decimalGuess(name, readings) : null,
    type === 'date' || type === 'timestamp' ? orderChange(name, readings, read) : null,
    meaningWarning(
      { name, type, meaning },
      readings.map((reading) => reading.evidence),
      evidence,
      read,
    ),
  ];
  return {
    name,
    type,
    evidence,
    meaning,
    readings,
    warnings: warnings.filter((warning) => warning !== null),
  };
}
