// Rows in memory are stored as a file of JSON Lines, and so are read by the same rules as any table.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { messageOf, UserError } from '../shared/errors.js';
import { parseRecipe, readYaml } from '../shared/recipe/parse.js';
import type { RecipeInput } from '../shared/recipe/schema.js';
import type { RunResult } from '../shared/runs/types.js';
import { trainOn, withLocalServices, type TrainOptions } from './train.js';

export type Rows = Iterable<object> | AsyncIterable<object>;

const CHUNK_CHARACTERS = 1 << 20;
const EXAMPLE = 'such as [{ fare: 12.5, tip: 2 }]';

const badRows = (message: string): UserError => new UserError('bad-rows', message);

function spell(row: unknown, number: number): string {
  let line: string | undefined;
  try {
    line = JSON.stringify(row, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));
  } catch (error) {
    throw badRows(
      `Row ${number} cannot be read: ${messageOf(error).split('\n')[0]}. Give each column one value.`,
    );
  }
  // A Map, a Set and a typed array would be spelled as objects too.
  if (line?.startsWith('{') && !(Symbol.iterator in (row as object))) return `${line}\n`;
  throw badRows(`Row ${number} is not an object whose keys are column names. Give rows ${EXAMPLE}.`);
}

/** Ends early once the run is cancelled, which then reads none of it. */
async function* chunksOf(rows: Rows, signal?: AbortSignal): AsyncGenerator<string> {
  if (typeof rows !== 'object' || rows === null || !(Symbol.iterator in rows || Symbol.asyncIterator in rows))
    throw badRows(`"rows" must be a list or a stream of objects, ${EXAMPLE}.`);
  let [chunk, count] = ['', 0];
  for await (const row of rows) {
    chunk += spell(row, ++count);
    if (signal?.aborted) break;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  if (count === 0) throw badRows(`"rows" is empty. Give the rows to train on, ${EXAMPLE}.`);
  yield chunk;
}

/** Writes the rows to a file, and gives a name for them by their content. */
async function spool(file: string, rows: Rows, signal?: AbortSignal): Promise<string> {
  const hash = createHash('sha256');
  async function* hashed(): AsyncGenerator<string> {
    for await (const chunk of chunksOf(rows, signal)) {
      hash.update(chunk);
      yield chunk;
    }
  }
  await writeFile(file, hashed());
  return hash.digest('hex').slice(0, 32);
}

export async function trainOnRows(
  source: RecipeInput | string,
  rows: Rows,
  options: TrainOptions,
): Promise<RunResult> {
  const recipe = parseRecipe(source);
  if (((typeof source === 'string' ? readYaml(source) : source) as RecipeInput).data !== undefined)
    throw badRows('Give "rows" or the recipe\'s "data", not both.');
  const folder = await mkdtemp(path.join(tmpdir(), 'fanfold-rows-'));
  const removeFolder = (): Promise<void> => rm(folder, { recursive: true, force: true });
  try {
    const spooled = path.join(folder, 'rows');
    const stored = `cache/rows/${await spool(spooled, rows, options.signal)}.jsonl`;
    return await withLocalServices(options, async (services) => {
      // Writing the same rows again would make them a new version of the file, and nothing would be reused.
      if (!(await services.store.stat(stored)))
        await services.store.writeStream(stored, createReadStream(spooled));
      await removeFolder();
      return trainOn(services, { ...recipe, data: [stored] }, options);
    });
  } finally {
    await removeFolder();
  }
}
