import { createReadStream } from 'node:fs';
import { mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { UserError } from '../../shared/errors.js';
import type { Frame } from '../../shared/ingest/frame.js';
import { listFiles, openTable, splitSecrets } from '../../shared/ingest/index.js';
import type { ReadOptions } from '../../shared/ingest/read-options.js';
import type { ReadContext } from '../../shared/ingest/types.js';
import type { ModelFile } from '../../shared/model/model-file.js';
import { encodeOutput, formatOfFile } from '../../shared/scoring/output.js';
import { planScoring, scoringReadOptions, type OutputFormat } from '../../shared/scoring/plan.js';
import { cellOf } from '../../shared/scoring/score-records.js';
import { scoreTable } from '../../shared/scoring/score-table.js';
import { Summarizer, type ScoringSummary } from '../../shared/scoring/summary.js';
import { readSettings } from '../../shared/settings.js';
import { openStore, parseStoreOption } from '../../shared/storage/open.js';
import { formatMetrics } from './model-text.js';
import { printJson } from './options.js';
import { checkOutputIsNoInput, withTemporary, writeOutputFile, writeStandardOutput } from './output-file.js';
import { formatNumber, printable } from './table.js';

export interface PredictFlags {
  out?: string;
  keep?: string[];
  driftThreshold?: number;
  store: string;
  workers?: number;
  json?: boolean;
}

export interface PredictJob {
  model: ModelFile;
  /** As the command line named it, which may be a file. */
  reference: string;
  data: string[];
  read: ReadOptions;
}

const OTHER_FORMATS = /\.(jsonl?|ndjson|tsv|xlsx?|gz|zip)$/i;
const ROWS_PER_CHUNK = 4096;

export async function predictFiles(job: PredictJob, flags: PredictFlags): Promise<void> {
  if (flags.out !== undefined && OTHER_FORMATS.test(flags.out)) {
    throw new UserError(
      'bad-output',
      `Predictions are written as CSV or Parquet. End --out in .csv or .parquet, or use --json.`,
    );
  }
  // Converted copies of compressed files go here, so that scoring leaves nothing behind and can use a read-only store.
  const scratch = await mkdtemp(path.join(tmpdir(), 'fanfold-'));
  await withTemporary(scratch, () => predictIn(scratch, job, flags));
}

async function predictIn(
  scratch: string,
  { model, reference, data, read }: PredictJob,
  flags: PredictFlags,
): Promise<void> {
  const { keep = [], json } = flags;
  const out = flags.out === '-' ? undefined : flags.out;
  const settings = readSettings();
  const { locations, sasTokens } = splitSecrets(data);
  const context: ReadContext = {
    store: await openStore(parseStoreOption(flags.store)),
    cache: await openStore({ kind: 'folder', root: scratch }),
    access: { localRoot: process.cwd(), allowedAccounts: 'any', sasTokens },
    partitionBytes: settings.partitionBytes,
  };
  if (out !== undefined) {
    const files = await listFiles(locations, context);
    await checkOutputIsNoInput(out, [reference, ...files.map(({ location }) => location)]);
  }

  // JSON, like Parquet, keeps the types of the kept columns.
  const format: OutputFormat = out !== undefined ? formatOfFile(out) : json ? 'parquet' : 'csv';
  const open = (): ReturnType<typeof openTable> =>
    openTable(locations, scoringReadOptions(model, read), context);
  const plan = await planScoring(model, open, { keep, format });
  const summarizer = new Summarizer(model, plan);
  async function* frames(): AsyncGenerator<Frame> {
    for await (const part of scoreTable(model, plan, context, flags.workers ?? settings.workers)) {
      summarizer.add(part);
      yield part.frame;
    }
  }

  const spool = path.join(scratch, 'predictions.json');
  if (out !== undefined) await writeOutputFile(out, encodeOutput(format, plan.outputs, frames()));
  // Spooled, so that a failure halfway leaves standard output to the one document that reports it.
  else if (json) await writeFile(spool, jsonRows(frames()));
  else if ((await writeStandardOutput(encodeOutput(format, plan.outputs, frames()))) === 'closed') return;

  const summary = summarizer.result(flags.driftThreshold);
  console.error(describeSummary(summary, out).map(printable).join('\n'));
  if (json && out !== undefined) printJson({ ...summary, output: path.resolve(out) });
  else if (json) await writeStandardOutput(jsonDocument(summary, spool));
}

async function* jsonRows(frames: AsyncIterable<Frame>): AsyncGenerator<string> {
  let separator = '\n    ';
  for await (const { rows, columns } of frames) {
    for (let first = 0; first < rows; first += ROWS_PER_CHUNK) {
      let text = '';
      for (let row = first; row < Math.min(rows, first + ROWS_PER_CHUNK); row++) {
        text +=
          separator +
          JSON.stringify(Object.fromEntries(columns.map((column) => [column.name, cellOf(column, row)])));
        separator = ',\n    ';
      }
      yield text;
    }
  }
}

async function* jsonDocument(summary: ScoringSummary, spool: string): AsyncGenerator<Uint8Array> {
  yield Buffer.from(JSON.stringify(summary, null, 2).replace(/\n}$/, ',\n  "predictions": ['));
  yield* createReadStream(spool) as AsyncIterable<Uint8Array>;
  yield Buffer.from('\n  ]\n}\n');
}

function describeSummary(summary: ScoringSummary, out: string | undefined): string[] {
  const { model, version, rows, unreadable, metrics, labelledRows, missing, unseen, warnings } = summary;
  const counts = (title: string, byName: Record<string, number>): string[] => {
    const parts = Object.entries(byName).map(([name, count]) => `${formatNumber(count)} in ${name}`);
    return parts.length === 0 ? [] : [`${title}: ${parts.join(', ')}`];
  };
  const scorer = version === null ? model : `${model}@${version}`;
  return [
    `Scored ${formatNumber(rows - unreadable)} row(s) with ${scorer}${out === undefined ? '' : ` into ${out}`}.`,
    ...(metrics ? [`On ${formatNumber(labelledRows)} labelled row(s): ${formatMetrics(metrics)}`] : []),
    ...counts('Missing values', missing),
    ...counts('Unseen categories, scored as missing', unseen),
    ...warnings.map(({ message }) => `warning: ${message}`),
  ];
}
