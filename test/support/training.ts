import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { trainOn } from '../../local/train.js';
import { mix, toUnit } from '../../shared/hash.js';
import { threadCompute } from '../../shared/activities/compute.js';
import { parseRecipe } from '../../shared/recipe/parse.js';
import { modelPath } from '../../shared/registry/paths.js';
import { readSettings } from '../../shared/settings.js';
import { readDocument } from '../../shared/storage/documents.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import { tempFolder } from './temp-folder.js';
import { inlineCompute } from './inline-compute.js';

/** Seeded numbers in [0, 1). */
export function randomStream(seed: number) {
  let drawn = 0;
  return () => toUnit(mix(seed, drawn++));
}

/** Synthetic rows in which `price` and `sold` depend on size and colour, and not on `noise`. */
export function houseRows(count: number, seed = 1) {
  const random = randomStream(seed);
  return Array.from({ length: count }, () => {
    const size = Math.round(random() * 1000) / 10;
    const shade = Math.floor(random() * 3);
    const price = Math.round(100 * (20 + 2 * size + 15 * shade + (size > 60 ? 40 : 0) + 60 * random())) / 100;
    const sold = size / 100 + shade / 5 + random() > 1.2 ? 'yes' : 'no';
    return {
      size,
      colour: ['red', 'green', 'blue'][shade],
      noise: Math.round(random() * 1e4) / 100,
      price,
      sold,
    };
  });
}

/** A folder with data files and a store, and a way to train in it. */
export function workspace() {
  const folder = tempFolder();
  const store = new FolderStore(path.join(folder, 'store'));

  const write = (name: string, rows: object[]) => {
    const lines = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row))];
    writeFileSync(path.join(folder, name), lines.map((cells) => `${cells.join(',')}\n`).join(''));
  };

  /** Runs on this thread unless `threads` is set. */
  const run = async (recipe: object, { threads = false, settings: changes = {}, ...options } = {}) => {
    const settings = { ...readSettings({}), workers: 2, ...changes };
    const compute = (threads ? threadCompute : inlineCompute)(store, settings);
    const checked = parseRecipe({ name: 'm', data: '*.csv', ...recipe });
    return trainOn({ store, settings, compute }, checked, { baseDir: folder, ...options }).finally(() =>
      compute.close(),
    );
  };

  /** Like `run`, for a run that must succeed. `model` is the first model's result. */
  const train = async (recipe: object, options = {}) => {
    const result = await run(recipe, options);
    if (result.status !== 'succeeded') throw new Error(`The run ${result.status}: ${result.error.message}`);
    const [[name, model]] = Object.entries(result.models);
    const file = await readDocument(store, modelPath(name, model.version));
    return { ...result, model, file, codes: result.warnings.map(({ code }) => code) };
  };

  return { folder, store, write, run, train };
}

/** A workspace with one file of these rows. */
export function withRows(rows: object[]) {
  const space = workspace();
  space.write('data.csv', rows);
  return space;
}

/** What must be the same for the same data and recipe: all but times, ids and paths. */
export function essence({ rows, models, file }) {
  const withoutTimes = ({ best, leaderboard }) => ({
    best,
    leaderboard: leaderboard.map((entry) => ({ ...entry, seconds: 0 })),
  });
  return {
    rows,
    models: Object.values(models).map(withoutTimes),
    fitted: file.fitted,
    features: file.features,
  };
}

/** The same rows, with the values of one column dealt out again at random. */
export function withShuffled<Row extends object>(rows: Row[], column: keyof Row, seed = 1): Row[] {
  const random = randomStream(seed + 1000);
  const values = rows
    .map((row) => ({ value: row[column], ticket: random() }))
    .sort((a, b) => a.ticket - b.ticket);
  return rows.map((row, index) => ({ ...row, [column]: values[index].value }));
}
