// A column can mean the same in two files and hold other numbers. A model remembers which way training had it.
import type { Warning } from '../../errors.js';
import { settingFor } from '../names.js';
import type { Meaning, ReadOptions } from '../read-options.js';
import type { CellFormat } from '../types.js';

export function meaningOf(column: string, read: ReadOptions): Meaning | undefined {
  return settingFor(read.meanings, column);
}

/** Whether the data is read for a model that was stored before meanings were. Its files are read as they were then. */
export function isForEarlierModel({ remembered, meanings }: ReadOptions): boolean {
  return remembered !== undefined && meanings === undefined;
}

/** How numbers that are written out are brought to a meaning. */
export function conversionFor(meaning: Meaning | undefined): CellFormat['conversion'] {
  return meaning === 'fraction' ? 'toFraction' : meaning === 'float32' ? 'toFloat32' : undefined;
}

/** Moves the decimal point in the digits, since 0.07 * 100 is not 7. */
export function timesPowerOfTen(value: number, power: number): number {
  if (!Number.isFinite(value)) return value;
  const [digits, exponent] = value.toExponential().split('e');
  const moved = Number(`${digits}e${Number(exponent) + power}`);
  return Number.isFinite(moved) ? moved : NaN;
}

/** These are exact as doubles, so a division by one is rounded just as reading the decimal would be. */
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** The shortest decimal that a 32-bit float stands for: 0.1 for 0.10000000149. */
export function decimalOfFloat32(value: number): number {
  if (!Number.isFinite(value) || Number.isInteger(value)) return value;
  const wholeDigits = Math.floor(Math.log10(Math.abs(value))) + 1;
  // Any decimal of six digits survives 32 bits, and nine tell all such floats apart.
  for (let digits = 6; digits <= 9; digits++) {
    const scale = POWERS_OF_TEN[digits - wholeDigits] as number | undefined;
    const decimal = scale ? Math.round(value * scale) / scale : Number(value.toPrecision(digits));
    if (Math.fround(decimal) === value) return decimal;
  }
  return value;
}

function toFloat32(value: number): number {
  const rounded = Math.fround(value);
  return Number.isFinite(rounded) ? rounded : value;
}

/** In place. Percentages are converted as they are parsed, since that depends on each cell's sign. */
export function convertWidth(values: Float64Array, { conversion }: CellFormat): void {
  if (conversion === 'toFloat32')
    for (let row = 0; row < values.length; row++) values[row] = toFloat32(values[row]);
  if (conversion === 'fromFloat32')
    for (let row = 0; row < values.length; row++) values[row] = decimalOfFloat32(values[row]);
}

/** What new data shows of a column, that no conversion can settle. */
export interface Sighting {
  /** How its percentages are read if nothing converts them. */
  percentages?: 'percent' | 'fraction';
  /** It has numbers without a percent sign that may be on another scale than training's. */
  hasDoubtfulNumbers?: boolean;
  hasZoned?: boolean;
  hasUnzoned?: boolean;
}

const TWENTY_PERCENT = { percent: '20', fraction: '0.2' };

export function scaleWarning(column: string, seen: Sighting, read: ReadOptions): Warning | null {
  const meaning = meaningOf(column, read);
  const code = 'percent-scale';
  if (meaning === 'percent' || meaning === 'fraction') {
    const message = `Column "${column}" held percentages in training, and has numbers without a percent sign. They are taken as they are, so ${TWENTY_PERCENT[meaning]} means 20%. Write the sign to be sure.`;
    return seen.hasDoubtfulNumbers ? { code, message } : null;
  }
  if (!seen.percentages) return null;
  const other = TWENTY_PERCENT[seen.percentages === 'percent' ? 'fraction' : 'percent'];
  const memory = isForEarlierModel(read)
    ? 'the model is too old to remember their scale'
    : 'training had none';
  const message = `Column "${column}" has percentages, and ${memory}, so 20% is read as ${TWENTY_PERCENT[seen.percentages]}. If training had that as ${other}, give plain numbers on that scale.`;
  return { code, message };
}

/** With `read.timeZone` it is known whose clock the times without an offset are on. */
export function zoneWarning(column: string, seen: Sighting, read: ReadOptions): Warning | null {
  if (read.timeZone !== undefined) return null;
  const meaning = meaningOf(column, read);
  const code = 'time-zone-differs';
  if (meaning === 'unzoned' && seen.hasZoned) {
    const message = `Column "${column}" has times with an offset, and training had none, so they were converted to UTC. If training's times were local, set read.timeZone (or --time-zone) to their zone, or leave the offsets out.`;
    return { code, message };
  }
  if (meaning !== 'zoned' || !seen.hasUnzoned) return null;
  const message = `Column "${column}" has times without an offset, and training had offsets, so they were taken as UTC. If they are local times, add their offset; if not, set read.timeZone (or --time-zone) to UTC.`;
  return { code, message };
}
