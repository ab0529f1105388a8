import * as z from 'zod';
import { COLUMN_TYPES } from '../table/frame.js';

/**
 * `percent`: 20% is 20. `fraction`: 20% is 0.2, as a workbook stores it. `float32`: numbers have 32 bits.
 * `zoned` and `unzoned`: times came with an offset, or without.
 */
const MEANINGS = ['percent', 'fraction', 'float32', 'zoned', 'unzoned'] as const;
export type Meaning = (typeof MEANINGS)[number];

const layoutShape = {
  delimiter: z.string().min(1).optional().describe('The field separator.'),
  encoding: z.string().optional().describe('The text encoding, such as windows-1252.'),
  header: z.boolean().optional().describe('Whether the first row holds the column names.'),
  skip: z.int().min(0).optional().describe('Lines to pass over at the top of each file.'),
  sheet: z.string().optional().describe('The sheet of a workbook. Default: the first that holds a table.'),
};

export const readOptionsSchema = z.strictObject({
  ...layoutShape,
  keepEmptyRows: z
    .boolean()
    .optional()
    .describe('Whether a line of empty cells is a row. Default: only when scoring.'),
  decimal: z.enum(['.', ',']).optional().describe('The decimal mark.'),
  columns: z.array(z.string()).optional().describe('Column names for files without a header.'),
  types: z.record(z.string(), z.enum(COLUMN_TYPES)).optional().describe('Column types, by column name.'),
  nulls: z.array(z.string()).optional().describe('Values that mean missing.'),
  dateFormat: z.string().optional().describe('A strptime format, such as %d/%m/%Y.'),
  dateFormats: z.record(z.string(), z.string()).optional().describe('strptime formats, by column name.'),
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
  meanings: z
    .record(z.string(), z.enum(MEANINGS))
    .optional()
    .describe(
      'By column name: percent reads 20% as 20, and fraction as 0.2. A model holds what training showed.',
    ),
  version: z.int().min(0).optional().describe('The version of a Delta table. Default: the latest.'),
  remembered: z
    .strictObject({
      codePage: z.string().optional(),
      decimalComma: z.array(z.string()).optional(),
      dayFirst: z.array(z.string()).optional(),
      monthFirst: z.array(z.string()).optional(),
      dottedMonthFirst: z.array(z.string()).optional(),
    })
    .optional()
    .describe('Written by Fanfold into a model: how the training data spelled its columns.'),
});

type StoredOptions = z.infer<typeof readOptionsSchema>;

export interface ReadOptions extends StoredOptions {
  remembered?: StoredOptions['remembered'] & {
    /** Set when scoring: what training was told about its files, which new ones need not share. */
    layout?: Pick<StoredOptions, keyof typeof layoutShape>;
    /** Set when scoring, if training was told that the decimal mark is a point. */
    decimalPoint?: string[];
  };
}
