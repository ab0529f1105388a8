import * as z from 'zod';
import { runActivity } from '../../shared/activities/compute.js';
import type { UploadsProfile } from '../../shared/activities/profile-uploads.js';
import { UserError } from '../../shared/errors.js';
import { readOptionsSchema, type ReadOptions } from '../../shared/ingest/read-options.js';
import { documentFault } from '../../shared/ingest/sources/list-files.js';
import { nameSchema } from '../../shared/recipe/schema.js';
import { listUploads, MAX_UPLOAD_BYTES, uploadFolder } from '../../shared/runs/uploads.js';
import { COLUMN_TYPES } from '../../shared/table/frame.js';
import { dispatcherFor } from '../dispatcher.js';
import { warnings } from './common-schemas.js';
import { validate } from './request-parts.js';
import { route } from './route.js';

const fileParams = z.object({
  recipe: nameSchema,
  file: z
    .string('add a file name after the recipe')
    .min(1)
    .describe('A file name, which may have folders before it.'),
});

const uploadedFile = z.object({ name: z.string(), size: z.int(), modifiedAt: z.string() });

const profile: z.ZodType<UploadsProfile> = z.lazy(() => {
  const bound = z.union([z.number(), z.string()]).nullable();
  const column = z.object({
    name: z.string(),
    type: z.enum(COLUMN_TYPES),
    missing: z.int(),
    distinct: z.int(),
    approximate: z.boolean().optional(),
    min: bound,
    max: bound,
    mean: z.number().nullable(),
    quantiles: z.record(z.enum(['p05', 'p25', 'p50', 'p75', 'p95']), z.number()).nullable(),
    top: z.array(z.object({ value: z.string(), count: z.int() })),
  });
  return z.object({
    rows: z.int(),
    rejected: z.int(),
    columns: z.array(column),
    warnings,
  });
});

const folderReply = z.lazy(() =>
  z.object({
    files: z.array(uploadedFile),
    profile: profile
      .nullable()
      .describe('Null if there are no files, if they cannot be read, or if not asked for.'),
    error: z
      .object({ code: z.string(), message: z.string() })
      .optional()
      .describe('Why they cannot be read.'),
  }),
);

export type UploadFolder = z.infer<typeof folderReply>;

function readOptionsIn(json: string | undefined): ReadOptions | undefined {
  if (json === undefined) return undefined;
  let options: unknown;
  try {
    options = JSON.parse(json);
  } catch {
    throw new UserError(
      'bad-request',
      '"read" in the query is not JSON. Give it as in read={"header":true}.',
    );
  }
  return validate(readOptionsSchema, options, 'read options');
}

route({
  name: 'putUpload',
  method: 'PUT',
  path: 'api/uploads/{recipe}/{*file}',
  summary: "Add a file to a recipe's data. If the recipe is stored, a run starts once uploads go quiet.",
  params: fileParams,
  rawBody: { 'application/octet-stream': z.string().meta({ format: 'binary' }) },
  maxBodyBytes: MAX_UPLOAD_BYTES,
  reply: { status: 201, schema: z.object({ path: z.string(), size: z.int() }) },
  errors: { 'body-too-large': 413 },
  durable: true,
  async handle({ params: { recipe, file }, bytes, services: { store }, context }) {
    // The store refuses any name that would lead out of this folder.
    const path = uploadFolder(recipe) + file;
    await store.write(path, bytes);
    // Storage announces the blob too, but later, and under `func start` not at all.
    await (await import('../../shared/runs/triggers.js')).onUpload(await dispatcherFor(context), path);
    return { body: { path, size: bytes.length } };
  },
});

route({
  name: 'getUploads',
  method: 'GET',
  path: 'api/uploads/{recipe}',
  summary: "A recipe's uploaded files, and the columns in them. The recipe need not be stored yet.",
  params: z.object({ recipe: nameSchema }),
  query: z.object({
    profile: z.enum(['true', 'false']).default('true').describe('false: only list the files.'),
    read: z.string().optional().describe("Read options as JSON, in place of the recipe's."),
  }),
  reply: { schema: folderReply },
  async handle({ params: { recipe }, query, services: { store, compute } }) {
    const read = readOptionsIn(query.read);
    const data = await listUploads(store, recipe);
    // Pictures and papers beside data are passed over. Alone, they were meant as data, and the profile says they are none.
    const all = data.length > 0 ? [] : await store.list(uploadFolder(recipe));
    const files = [...data, ...all.filter(({ path }) => documentFault(path))].map(
      ({ path, size, modified }) => ({
        name: path.slice(uploadFolder(recipe).length),
        size,
        modifiedAt: new Date(modified).toISOString(),
      }),
    );
    if (files.length === 0 || query.profile === 'false') return { body: { files, profile: null } };
    try {
      return { body: { files, profile: await runActivity(compute, 'profileUploads', { recipe, read }) } };
    } catch (error) {
      // The caller needs the list all the more, to find the file to delete.
      if (!(error instanceof UserError)) throw error;
      return { body: { files, profile: null, error: { code: error.code, message: error.message } } };
    }
  },
});

route({
  name: 'deleteUpload',
  method: 'DELETE',
  path: 'api/uploads/{recipe}/{*file}',
  summary: "Remove a file from a recipe's data. This starts no run.",
  params: fileParams,
  reply: { schema: z.object({ deleted: z.string() }) },
  errors: { 'unknown-upload': 404 },
  async handle({ params: { recipe, file }, services: { store } }) {
    const path = uploadFolder(recipe) + file;
    if (!(await store.stat(path))) {
      throw new UserError(
        'unknown-upload',
        `There is no ${path}. GET api/uploads/${recipe} lists the files.`,
      );
    }
    await store.delete(path);
    return { body: { deleted: path } };
  },
});
