import { UserError } from '../../shared/errors.js';
import {
  describeRejected,
  openTable,
  readPartition,
  requireColumns,
  splitSecrets,
} from '../../shared/ingest/index.js';
import { recordsOf } from '../../shared/ingest/records.js';
import { noKeyError, recordOutcomes } from '../../shared/monitor/outcomes.js';
import { scoringReadOptions } from '../../shared/scoring/plan.js';
import { findColumn } from '../../shared/table/frame.js';
import { formatNumber } from './format.js';
import { readNamedModel, remoteModels } from './model-source.js';
import { localReadContext, printWarnings } from './open-data.js';
import { openNamedStore } from './options.js';
import type { RemoteOptions } from './remote-options.js';

const ROWS_AT_ONCE = 10_000;

/** Records the outcomes in some files, which are read the way that the model's training data was. */
export async function sendOutcomes(
  name: string,
  key: string | null,
  files: string[],
  options: RemoteOptions & { store: string },
): Promise<void> {
  if (key === null) throw noKeyError(name);
  const model = await readNamedModel(name, options);
  const { locations, sasTokens } = splitSecrets(files);
  const context = await localReadContext(options.store, { baseDir: process.cwd(), sasTokens });
  const read = scoringReadOptions(model);
  const table = await openTable(locations, read, context);
  const hasTarget = findColumn(table.columns, model.label.column) !== undefined;
  const columns = [
    key,
    ...(hasTarget ? [model.label.column] : model.labelSource.inputs.map((input) => input.name)),
  ];
  requireColumns(table, columns);
  // As text, a key such as 007 keeps its zeros.
  const specs = table.columns.map((spec) =>
    spec === findColumn(table.columns, key) ? { ...spec, type: 'text' as const } : spec,
  );

  const remote = await remoteModels(options);
  const store = await openNamedStore(options);
  const warnings = new Map<string, string>();
  let [accepted, keyless] = [0, 0];
  for (const partition of table.partitions) {
    const { frame, counts, rejected } = await readPartition(
      partition,
      { columns: specs, read: table.read },
      { derive: [], columns },
      context,
    );
    if (counts.rejected > 0)
      throw new UserError(
        'rows-rejected',
        `${describeRejected(counts, rejected)}. Correct that, and send all of it again.`,
      );
    const rows = recordsOf(frame).filter((row) => row[frame.columns[0].name] !== null);
    keyless += frame.rows - rows.length;
    for (let from = 0; from < rows.length; from += ROWS_AT_ONCE) {
      const some = rows.slice(from, from + ROWS_AT_ONCE);
      const receipt = await (remote ? remote.addOutcomes(name, some) : recordOutcomes(store, name, some));
      accepted += receipt.accepted;
      for (const { code, message } of receipt.warnings) warnings.set(code, warnings.get(code) ?? message);
    }
  }
  if (keyless > 0) warnings.set('no-key', `${keyless} row(s) have an empty "${key}", and were passed over.`);
  printWarnings([...warnings].map(([code, message]) => ({ code, message })));
  console.error(`Recorded ${formatNumber(accepted)} outcome(s).`);
}
