import type { Warning } from '../../errors.js';
import { type ColumnSpec, isTime } from '../../table/frame.js';
import { settingFor } from '../names.js';
import type { Meaning, ReadOptions } from '../read-options.js';
import type { CellFormat, Evidence } from '../types.js';
import { countOf, NUMBER_KINDS } from '../values/evidence.js';
import {
  conversionFor,
  isForEarlierModel,
  meaningOf,
  scaleWarning,
  type Sighting,
  zoneWarning,
} from '../values/meanings.js';

const countUnzoned = (evidence: Evidence): number =>
  countOf(evidence, 'timestamp') - countOf(evidence, 'zoned', 'zoneUnknown');

/** What a column means in this table: what the settings or the model say, or else what all its cells show. */
export function settleMeaning(name: string, evidence: Evidence, read: ReadOptions): Meaning | undefined {
  const given = meaningOf(name, read);
  if (given || read.remembered) return given;
  const has = (...kinds: Parameters<typeof countOf>[1][]): boolean => countOf(evidence, ...kinds) > 0;
  if (has('percent')) return 'percent';
  if (has('shownAsPercent')) return 'fraction';
  if (has('float32'))
    return countOf(evidence, 'float32') === countOf(evidence, ...NUMBER_KINDS) ? 'float32' : undefined;
  if (has('zoned')) return countUnzoned(evidence) > 0 ? undefined : 'zoned';
  return has('date', 'timestamp') && !has('zoneUnknown') ? 'unzoned' : undefined;
}

/** How the numbers of one file are brought to their column's meaning. */
export function settleConversion(
  own: Evidence,
  meaning: Meaning | undefined,
  read: ReadOptions,
): CellFormat['conversion'] {
  if (countOf(own, 'float32') > 0)
    return meaning === 'float32' || isForEarlierModel(read) ? undefined : 'fromFloat32';
  if (meaning === 'percent') return countOf(own, 'shownAsPercent') > 0 ? 'toPercent' : undefined;
  // Text in a Parquet file is not scanned, and may have percent signs.
  const isSettled = meaning === 'fraction' && countOf(own, 'percent') === 0 && own.stored !== 'text';
  return isSettled ? undefined : conversionFor(meaning);
}

function sightingOf(files: Evidence[], all: Evidence): Sighting {
  const isPlain = (own: Evidence): boolean =>
    countOf(own, ...NUMBER_KINDS) > 0 && countOf(own, 'percent', 'shownAsPercent') === 0;
  return {
    percentages:
      countOf(all, 'percent') > 0 ? 'percent' : countOf(all, 'shownAsPercent') > 0 ? 'fraction' : undefined,
    hasDoubtfulNumbers: files.some(isPlain),
    hasZoned: countOf(all, 'zoned') > 0,
    hasUnzoned: countUnzoned(all) > 0,
  };
}

/** What is in doubt among the files of one table. */
function mixtureWarning(
  column: ColumnSpec,
  seen: Sighting,
  meaning: Meaning | undefined,
  read: ReadOptions,
): Warning | null {
  const { name } = column;
  if (isTime(column)) {
    const message = `Column "${name}" has times with an offset, which were converted to UTC, and times without, which were left as they are. Set read.timeZone to the zone of those without.`;
    return seen.hasZoned && seen.hasUnzoned && read.timeZone === undefined
      ? { code: 'time-zone-differs', message }
      : null;
  }
  if (!seen.percentages || !seen.hasDoubtfulNumbers) return null;
  const message = `Column "${name}" has percentages in some files, where 20% is read as ${meaning === 'fraction' ? 0.2 : 20}, and plain numbers in others, which are taken as they are. If those are on the other scale, set read.meanings.`;
  return { code: 'percent-scale', message };
}

/** @param files The column's evidence in each file, and `all` their sum. */
export function meaningWarning(
  column: ColumnSpec & { meaning?: Meaning },
  files: Evidence[],
  all: Evidence,
  read: ReadOptions,
): Warning | null {
  const { name, type, meaning } = column;
  if (type === 'text' || type === 'boolean') return null;
  const seen = sightingOf(files, all);
  if (!read.remembered) return meaningOf(name, read) ? null : mixtureWarning(column, seen, meaning, read);
  // A model gives the type of each column that it reads, and the others are of no concern.
  if (!settingFor(read.types, name)) return null;
  return isTime(column) ? zoneWarning(name, seen, read) : scaleWarning(name, seen, read);
}
