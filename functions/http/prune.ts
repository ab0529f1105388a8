import * as z from 'zod';
import { route } from './route.js';

const amount = z.object({ count: z.int(), bytes: z.int() });

route({
  name: 'prune',
  method: 'POST',
  path: 'api/prune',
  summary: 'Delete old runs and cache entries. Models, uploads and predictions are never deleted.',
  body: z.strictObject({
    olderThanDays: z.number().min(0).default(30),
    only: z.enum(['runs', 'cache']).optional(),
    dryRun: z.boolean().optional().describe('Count, but delete nothing.'),
  }),
  reply: {
    schema: z.object({
      dryRun: z.boolean(),
      runs: amount,
      cache: amount,
      busy: z.array(z.string()).describe('The runs and batches for whose sake the cache was left alone.'),
    }),
  },
  async handle({ body, services }) {
    const { prune } = await import('../../shared/prune/prune.js');
    return { body: await prune(services.store, body) };
  },
});
