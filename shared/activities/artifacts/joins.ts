// How the joins of a run went, and what its models keep of them.
import type { Warning } from '../../errors.js';
import { sourcesOf } from '../../features/derivation.js';
import { listSome } from '../../ingest/names.js';
import { MAX_CARRIED_BYTES, readLookup } from '../../joins/lookup.js';
import { bytesOf, namesOf, ourColumns } from '../../joins/sides.js';
import type { JoinOutcome, JoinResult, ModelJoin } from '../../joins/types.js';
import type { ModelFile } from '../../model/model-file.js';
import { cached, load, loadOrMake, type Artifact } from '../../runtime/artifacts.js';
import { readContextOf } from '../../runtime/read-context.js';
import { ofRun, testedPhase, type RunContext } from '../../runtime/tasks.js';
import { MEBIBYTE } from '../../units.js';
import { sourceOf } from './input.js';

export const joinOutcomesOf = (run: RunContext): Artifact<JoinOutcome[]> => ofRun(testedPhase(run), 'joins');

/**
 * What it takes to get these columns from a caller's rows. Walks the joins backwards, since the keys of one that is
 * carried may come from an earlier one.
 */
export async function modelSources(
  run: RunContext,
  names: string[],
): Promise<Pick<ModelFile, 'inputs' | 'joins' | 'derive'>> {
  const { derived, joins: plan } = await load(run, sourceOf(run));
  const { inputs, derive } = sourcesOf(derived, names);
  if (!plan?.joins.length) return { inputs, derive };

  const outcomes = await load(run, joinOutcomesOf(run));
  const needed = new Set(namesOf(inputs));
  const joins: ModelJoin[] = [];
  let room = MAX_CARRIED_BYTES;
  for (const planned of plan.joins.toReversed()) {
    const { table, on, asOf, source, carry, key, index } = planned;
    const columns = planned.columns.filter(({ name }) => needed.has(name));
    if (columns.length === 0) continue;
    const { isStrict, trained, theirs } = outcomes[index];
    const read = 'files' in source ? source.files.read : { timeZone: source.sources.timeZone };
    const join: ModelJoin = { table, on, asOf, columns, isStrict, read, trained };
    joins.unshift(join);
    if (!carry) continue;

    const { lookup } = await loadOrMake(
      run,
      cached<Pick<ModelJoin, 'lookup'>>('lookups', key, columns),
      async () => ({
        lookup: await readLookup(planned, columns, theirs, await readContextOf(run)),
      }),
    );
    if (!lookup || bytesOf(lookup) > room) continue;
    room -= bytesOf(lookup);
    join.lookup = lookup;
    for (const { name } of columns) needed.delete(name);
    for (const { name } of ourColumns(join)) needed.add(name);
  }
  return {
    inputs: derived.raw.filter(({ name }) => needed.has(name)),
    derive,
    ...(joins.length > 0 && { joins }),
  };
}

/** For the run's result. */
export async function joinResults(
  run: RunContext,
  models: ModelFile[],
): Promise<{ joins?: JoinResult[]; warnings: Warning[] }> {
  const { joins: plan } = await load(run, sourceOf(run));
  if (!plan?.joins.length) return { warnings: [] };
  const outcomes = await load(run, joinOutcomesOf(run));
  const carriable = plan.joins.flatMap(({ carry, columns }) => (carry ? namesOf(columns) : []));
  const tooLarge = models.flatMap(({ name, joins = [] }) =>
    joins
      .filter(({ lookup, columns }) => !lookup && carriable.includes(columns[0].name))
      .map(({ table, columns }) => ({
        code: 'table-not-carried',
        message: `${table} is past the ${MAX_CARRIED_BYTES / MEBIBYTE} MB of lookups that a model carries, so callers of ${name} send ${listSome(namesOf(columns))}, or give the table when they score.`,
      })),
  );
  return {
    joins: outcomes.map(({ result }) => result),
    warnings: [...outcomes.flatMap(({ warnings }) => warnings), ...tooLarge],
  };
}
