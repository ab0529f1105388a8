import * as z from 'zod';
import { route } from './route.js';

const amount = z.object({ count: z.int(), bytes: z.int() });

route({
  name: 'prune',
  method: 'POST',
  path: 'api/prune',
  summary:
    'Delete old runs, cache entries and monitoring data. Models, recipes and predictions are never deleted.',
  body: z.strictObject({
    olderThanDays: z.number().min(0).default(30),
    only: z
      .enum(['runs', 'cache', 'monitor', 'uploads'])
      .optional()
      .describe(
        'Default: all but uploads, which are the unused copies that `train --url` and the dashboard made.',
      ),
    dryRun: z.boolean().optional().describe('Count, but delete nothing.'),
  }),
  reply: {
    schema: z.object({
      dryRun: z.boolean(),
      runs: amount,
      cache: amount,
      monitor: amount,
      uploads: amount,
      busy: z
        .array(z.string())
        .describe('The runs and batches for whose sake the cache or the uploads were left alone.'),
    }),
  },
  async handle({ body, services }) {
    const { prune } = await import('../../shared/prune/prune.js');
    return { body: await prune(services.store, body) };
  },
});
