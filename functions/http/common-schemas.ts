import * as z from 'zod';
import { METRIC_NAMES } from '../../shared/metrics/types.js';

// Parts that several replies share. Each is built on first use, as every start of the app loads the routes.

export const task = z.lazy(() => z.enum(['binary', 'multiclass', 'regression']));
export const metric = z.lazy(() => z.enum(METRIC_NAMES));
export const metrics = z.lazy(() => z.partialRecord(z.enum(METRIC_NAMES), z.number().nullable()));
export const params = z.lazy(() => z.record(z.string(), z.union([z.number(), z.string(), z.boolean()])));
export const validation = z.lazy(() =>
  z.object({ mean: z.number(), std: z.number(), folds: z.array(z.number()) }),
);
export const warnings = z.lazy(() => z.array(z.object({ code: z.string(), message: z.string() })));
export const failure = z.lazy(() =>
  z.object({ code: z.string(), message: z.string(), userError: z.boolean() }),
);
export const comparison = z.lazy(() =>
  z.object({
    metric,
    rows: z.int(),
    championVersion: z.int(),
    champion: z.number().nullable(),
    challenger: z.number().nullable(),
    margin: z.number(),
  }),
);
