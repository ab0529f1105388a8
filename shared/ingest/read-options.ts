import * as z from 'zod';

export const readOptionsSchema = z.strictObject({
  delimiter: z.string().min(1).optional().describe('The field separator.'),
  encoding: z.string().optional().describe('The text encoding, such as windows-1252.'),
  columns: z.array(z.string()).optional().describe('Column names for files without a header.'),
  types: z
    .record(z.string(), z.enum(['integer', 'number', 'boolean', 'date', 'timestamp', 'text']))
    .optional()
    .describe('Column types, by column name.'),
  nulls: z.array(z.string()).optional().describe('Values that mean missing.'),
  dateFormat: z.string().optional().describe('A strptime format, such as %d/%m/%Y.'),
  timeZone: z.string().optional().describe('The zone in which zoned timestamps are read. Default: UTC.'),
  rename: z
    .record(z.string(), z.string())
    .optional()
    .describe('Old column names and the names they now have.'),
  maxRejected: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe('The share of rows that may be rejected. Default: 0.01.'),
});

export type ReadOptions = z.infer<typeof readOptionsSchema>;
