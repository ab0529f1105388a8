import { UserError } from '../errors.js';
import type { RecordStream } from './csv/layout.js';
import type { ReadOptions } from './read-options.js';

type Open = (read: ReadOptions) => Promise<RecordStream>;

async function findsNames(open: Open, read: ReadOptions): Promise<boolean> {
  try {
    return (await open(read)).hasExpectedNames ?? false;
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}

/**
 * Opens a file to score. The delimiter, header, lines to skip and sheet that training was given describe the training
 * files, so they give way where the model's column names show only without them.
 *
 * @param attempt Opens the start of the file, as often as it is asked.
 */
export async function openLikeTraining(read: ReadOptions, open: Open, attempt = open): Promise<RecordStream> {
  const layout = read.remembered?.layout;
  if (layout === undefined) return open(read);
  const trained = { ...layout, ...read };
  if (await findsNames(attempt, trained)) return open(trained);
  if (await findsNames(attempt, read)) return open(read);

  const stream = await open(trained);
  if (read.skip === undefined && layout.skip) {
    stream.warnings.push({
      code: 'title-skipped',
      message: `The first ${layout.skip} line(s) of each file were passed over, as in training. Set read.skip to 0 if they hold data.`,
    });
  }
  return stream;
}

/** The encoding that training was given, if text that is not UTF-8 can be in it. UTF-16 and UTF-32 have zero bytes. */
export function trainedEncoding(read: ReadOptions, sample: Buffer): string | undefined {
  const encoding = read.remembered?.layout?.encoding;
  if (encoding === undefined || /^utf-?8/i.test(encoding)) return undefined;
  return /^(utf|ucs)/i.test(encoding) && !sample.includes(0) ? undefined : encoding;
}
