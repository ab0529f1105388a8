import * as z from 'zod';
import { checkLineLength } from '../limits.js';
import { fileName } from '../names.js';
import { readChunks } from '../sources/file-bytes.js';
import type { ReadContext, SourceFile } from '../types.js';
import { damagedDelta } from './errors.js';

const count = z.int().min(0);
const texts = z.record(z.string(), z.string().nullable()).nullish();

const deletionVector = z
  .object({
    storageType: z.enum(['u', 'i', 'p']),
    pathOrInlineDv: z.string(),
    offset: count.nullish(),
    sizeInBytes: count,
    cardinality: count,
  })
  .nullish();

/** The actions and fields that a reader needs. The protocol says to pass over any others. */
const actionSchema = z.object({
  add: z.object({ path: z.string(), partitionValues: texts, deletionVector }).nullish(),
  remove: z.object({ path: z.string(), deletionVector }).nullish(),
  sidecar: z.object({ path: z.string() }).nullish(),
  protocol: z.object({ minReaderVersion: count, readerFeatures: z.array(z.string()).nullish() }).nullish(),
  metaData: z
    .object({
      format: z.object({ provider: z.string() }).nullish(),
      schemaString: z.string().nullish(),
      partitionColumns: z.array(z.string()).nullish(),
      configuration: texts,
    })
    .nullish(),
});

export type Action = z.infer<typeof actionSchema>;
export type ActionOf<Kind extends keyof Action> = NonNullable<Action[Kind]>;

/** A checkpoint's removals are only for cleaning up: its additions are the table. */
const CHECKPOINT_FIELDS = Object.fromEntries(
  Object.entries(actionSchema.shape)
    .filter(([kind]) => kind !== 'remove')
    .map(([kind, schema]) => [kind, Object.keys(schema.unwrap().unwrap().shape)]),
);

/** Undefined when the text is not JSON. */
export function tryJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function* linesOf(file: SourceFile, context: ReadContext): AsyncGenerator<string[]> {
  const decoder = new TextDecoder();
  let open = '';
  for await (const chunk of readChunks(file, context)) {
    const lines = (open + decoder.decode(chunk, { stream: true })).split('\n');
    open = lines.pop() ?? '';
    checkLineLength(open.length, file.location);
    yield lines;
  }
  yield [open];
}

/** The actions in a commit, or in a file of a checkpoint. */
export async function readActions(file: SourceFile, table: string, context: ReadContext): Promise<Action[]> {
  const name = fileName(file.location);
  if (file.size === 0) throw damagedDelta(table, `${name} in its log is empty`);
  const batches = name.endsWith('.json')
    ? linesOf(file, context)
    : [await (await import('./checkpoint.js')).checkpointLines(file, CHECKPOINT_FIELDS, context)];
  const actions: Action[] = [];
  for await (const lines of batches) {
    for (const line of lines.filter((text) => text.trim() !== '')) {
      const { data, error } = actionSchema.safeParse(tryJson(line));
      if (data) actions.push(data);
      else {
        const field = error.issues[0].path.join('.');
        throw damagedDelta(
          table,
          `${name} in its log has ${field ? `a bad ${field}` : 'a line that is no action'}`,
        );
      }
    }
  }
  return actions;
}
