import type { ColumnProfile } from '../explore/types.js';
import { plainFeatures } from '../features/block.js';
import { columnsOf } from '../features/encode.js';
import { encodeLabel } from '../features/label.js';
import type { LabelEncoding } from '../features/types.js';
import { cellText, findColumn, type Column } from '../table/frame.js';
import type { ModelFile } from '../model/model-file.js';
import { association, groupByValue } from './association.js';
import { clip, formatNumber } from './format.js';
import type { DataOverview } from './types.js';

/** A target, over the rows of the sample. */
export interface Target {
  encoding: LabelEncoding;
  label: Float64Array;
  /** The columns that may predict it, those that tell most about it first. */
  ranked: { profile: ColumnProfile; column: Column }[];
}

export function classNames({ classes, threshold }: LabelEncoding): string[] {
  if (threshold === undefined) return classes;
  return [`up to ${formatNumber(threshold)}`, `above ${formatNumber(threshold)}`];
}

/** "tipped is 1", "tip is above 0". */
export function positiveCase(encoding: LabelEncoding): string {
  return `${clip(encoding.column, 40)} is ${clip(classNames(encoding)[1], 40)}`;
}

function targetOf(encoding: LabelEncoding, data: DataOverview, isFeature: (name: string) => boolean): Target {
  const label = encodeLabel(encoding, data.sample);
  const columns = new Map(data.sample.columns.map((column) => [column.name, column]));
  const ranked = data.columns.flatMap((profile) => {
    const column = isFeature(profile.name) && columns.get(profile.name);
    return column ? [{ profile, column, strength: association(column, label, encoding.classes.length) }] : [];
  });
  return { encoding, label, ranked: ranked.sort((a, b) => b.strength - a.strength) };
}

/** One entry for each target, however many models share it. */
export function targetsOfModels(models: ModelFile[], data: DataOverview, limit: number): Target[] {
  const keyOf = ({ label }: ModelFile): string => JSON.stringify(label);
  const keys = new Set(
    models.filter(({ label }) => findColumn(data.sample.columns, label.column)).map(keyOf),
  );
  return [...keys].slice(0, limit).map((key) => {
    const sharing = models.filter((model) => keyOf(model) === key);
    // A chart by value says nothing of a column that is read only as free text.
    const used = new Set(sharing.flatMap(plainFeatures).flatMap(columnsOf));
    return targetOf(sharing[0].label, data, (name) => used.has(name));
  });
}

const MAX_CLASSES = 100;

/** For a table that has no model yet. Text, and anything with two values, is taken for classes. */
export function targetOfColumn(column: Column, data: DataOverview): Target {
  const values = groupByValue(column).flatMap(({ rows }) => cellText(column, rows[0]) ?? []);
  const classes = column.type === 'text' || values.length <= 2 ? values.slice(0, MAX_CLASSES).sort() : [];
  return targetOf({ column: column.name, classes, classType: 'text' }, data, (name) => name !== column.name);
}
