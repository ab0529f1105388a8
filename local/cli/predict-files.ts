import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { UserError } from '../../shared/errors.js';
import { takeRows } from '../../shared/table/select-rows.js';
import type { Frame } from '../../shared/table/frame.js';
import { listFiles, openTable, splitSecrets } from '../../shared/ingest/index.js';
import { recordsOf } from '../../shared/ingest/records.js';
import type { ContributionScale } from '../../shared/learners/links.js';
import type { ModelFile } from '../../shared/model/model-file.js';
import { formatShare } from '../../shared/report/format.js';
import { withTables } from '../../shared/scoring/fresh-tables.js';
import { encodeOutput, formatOfFile } from '../../shared/scoring/output.js';
import { planScoring, scoringReadOptions, type OutputFormat } from '../../shared/scoring/plan.js';
import { scoreTable } from '../../shared/scoring/score-table.js';
import { Summarizer, type ScoringSummary } from '../../shared/scoring/summary.js';
import { readSettings } from '../../shared/settings.js';
import { formatMetrics, formatNumber, printable } from './format.js';
import { localReadContext, printWarnings } from './open-data.js';
import { printJson } from './options.js';
import { checkOutputIsNoInput, writeOutputFile, writeStandardOutput } from './output-file.js';
import { readOptionsFrom } from './read-flags.js';
import { scratchFolder } from './scratch.js';
import type { TableFlags } from './table-option.js';

export interface PredictFlags {
  out?: string;
  keep?: string[];
  explain?: boolean;
  table?: TableFlags;
  driftThreshold?: number;
  store: string;
  workers?: number;
  json?: boolean;
}

const OTHER_FORMATS = /\.(jsonl?|ndjson|tsv|xlsx?|gz|zip)$/i;
const ROWS_PER_CHUNK = 4096;

/** @param reference The model as the command line named it, which may be a file. */
export async function predictFiles(
  stored: ModelFile,
  reference: string,
  data: string[],
  flags: PredictFlags,
): Promise<void> {
  const { keep = [], explain, json, workers = readSettings().workers } = flags;
  const out = flags.out === '-' ? undefined : flags.out;
  const { locations, sasTokens } = splitSecrets(data);
  const context = await localReadContext(flags.store, { baseDir: process.cwd(), sasTokens });
  const model = await withTables(stored, flags.table, context);
  if (out !== undefined) {
    if (OTHER_FORMATS.test(out)) {
      throw new UserError(
        'bad-output',
        'Predictions are written as CSV or Parquet. End --out in .csv or .parquet, or use --json.',
      );
    }
    const files = await listFiles(locations, context, readOptionsFrom(flags));
    await checkOutputIsNoInput(out, [
      reference,
      ...Object.values(flags.table ?? {}).flat(),
      ...files.map(({ location }) => location),
    ]);
  }

  const format: OutputFormat = out !== undefined ? formatOfFile(out) : 'csv';
  const open = (): ReturnType<typeof openTable> =>
    openTable(locations, scoringReadOptions(model, readOptionsFrom(flags)), context);
  const plan = await planScoring(model, open, {
    keep,
    explain,
    format: json && out === undefined ? 'json' : format,
  });
  const summarizer = new Summarizer(model, plan);
  let scale: ContributionScale | undefined;
  async function* frames(): AsyncGenerator<Frame> {
    for await (const part of scoreTable(model, plan, context, workers)) {
      summarizer.add(part);
      scale ??= part.scale;
      yield part.frame;
    }
  }

  const report = (): ScoringSummary & { scale?: ContributionScale } => {
    const summary = summarizer.result(flags.driftThreshold);
    console.error(
      [...describeSummary(summary, out), ...describeScale(model, scale)].map(printable).join('\n'),
    );
    printWarnings(summary.warnings);
    return { ...summary, scale };
  };

  if (out !== undefined) {
    await writeOutputFile(out, encodeOutput(format, plan.outputs, frames()));
    const summary = report();
    if (json) printJson({ ...summary, output: path.resolve(out) });
  } else if (json) {
    // Spooled, so that a failure halfway leaves standard output to the one document that reports it.
    const spool = path.join(scratchFolder(), 'predictions.json');
    await writeFile(spool, jsonRows(frames()));
    await writeStandardOutput(jsonDocument(report(), spool));
  } else if ((await writeStandardOutput(encodeOutput(format, plan.outputs, frames()))) === 'done') {
    report();
  }
}

async function* jsonRows(frames: AsyncIterable<Frame>): AsyncGenerator<string> {
  const separator = ',\n    ';
  let lead = separator.slice(1);
  for await (const frame of frames) {
    for (let first = 0; first < frame.rows; first += ROWS_PER_CHUNK) {
      const rows = new Uint32Array(Math.min(ROWS_PER_CHUNK, frame.rows - first)).map((_, row) => first + row);
      yield (
        lead +
        recordsOf(takeRows(frame, rows))
          .map((record) => JSON.stringify(record))
          .join(separator)
      );
      lead = separator;
    }
  }
}

async function* jsonDocument(summary: ScoringSummary, spool: string): AsyncGenerator<Uint8Array> {
  yield Buffer.from(JSON.stringify(summary, null, 2).replace(/\n}$/, ',\n  "predictions": ['));
  yield* createReadStream(spool) as AsyncIterable<Uint8Array>;
  yield Buffer.from('\n  ]\n}\n');
}

function describeScale({ task, label }: ModelFile, scale: ContributionScale | undefined): string[] {
  if (scale === undefined) return [];
  const explained = task === 'binary' ? `"${label.classes[1]}"` : 'the predicted class';
  const ofClass = `the ${scale === 'logit' ? 'log-odds' : 'probability'} of ${explained}`;
  const ofNumber = scale === 'log' ? 'the logarithm of the prediction' : 'the prediction';
  return [`base and the contributions add up to score, ${task === 'regression' ? ofNumber : ofClass}.`];
}

function describeSummary(summary: ScoringSummary, out: string | undefined): string[] {
  const {
    model,
    version,
    rows,
    unreadable,
    metrics,
    labelledRows,
    missing,
    unseen,
    positiveClass,
    interval,
  } = summary;
  const counts = (title: string, byName: Record<string, number>): string[] => {
    const parts = Object.entries(byName).map(([name, count]) => `${formatNumber(count)} in ${name}`);
    return parts.length === 0 ? [] : [`${title}: ${parts.join(', ')}`];
  };
  const scorer = version === null ? model : `${model}@${version}`;
  return [
    `Scored ${formatNumber(rows - unreadable)} row(s) with ${scorer}${out === undefined ? '' : ` into ${out}`}.`,
    ...(positiveClass === undefined
      ? []
      : [`probability, precision and recall are those of the class "${positiveClass}".`]),
    ...(metrics ? [`On ${formatNumber(labelledRows)} labelled row(s): ${formatMetrics(metrics)}`] : []),
    ...(interval ? [`The target lay from lower to upper on ${formatShare(interval.coverage)} of them.`] : []),
    ...counts('Missing values', missing),
    ...counts('Unseen categories, scored as missing', unseen),
  ];
}
