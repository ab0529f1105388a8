import * as z from 'zod';

/** The query parameters of every paged list. */
export const pageQuery = {
  limit: z.coerce.number().int().min(1).max(200).default(50).describe('The most items on a page.'),
  cursor: z.string().optional().describe('The `next` of the page before.'),
};
