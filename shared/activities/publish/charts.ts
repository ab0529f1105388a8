import { UserError } from '../../errors.js';
import { CHART_ROWS } from '../../report/chart-shapes.js';
import type { ChartResult, OwnChart } from '../../report/types.js';
import { cached, load, save, stillToMake, tryLoad, type Artifact } from '../../runtime/artifacts.js';
import { readContextOf } from '../../runtime/read-context.js';
import { ofRun, planner, taskRunner, type RunContext } from '../../runtime/tasks.js';
import { rowsWhere, takeRows } from '../../table/select-rows.js';
import { sourceOf, type Source } from '../artifacts/input.js';

const chartsIn = ({ recipe }: Source): OwnChart['spec'][] => recipe.report?.charts ?? [];

function resultOf(source: Source, index: number): Artifact<ChartResult> {
  const { type, sql } = chartsIn(source)[index];
  const { table, query } = source;
  return cached('charts', table, query.derive, query.where ?? null, sql, CHART_ROWS[type]);
}

/** Kept for this run alone: a query that ran out of time may succeed in the next. */
const failureOf = (run: RunContext, index: number): Artifact<ChartResult> =>
  ofRun(run, `chart-failures/${index}`);

/** Lists the recipe's own charts whose query has not been run on this data yet. */
export const planCharts = planner<number>('publish', 'Plan the charts', async (run) => {
  const source = await load(run, sourceOf(run));
  const charts = [...chartsIn(source).keys()];
  const tasks = await stillToMake(run, charts, (index) => [resultOf(source, index)]);
  return { stage: 'publish', tasks, reused: charts.length - tasks.length };
});

/** Runs one chart's query. A faulty one is recorded, not thrown, as it is no reason to lose the models. */
export const queryChart = taskRunner<number>(async (index, run) => {
  const source = await load(run, sourceOf(run));
  const { title, type, sql } = chartsIn(source)[index];
  const { queryTable } = await import('../../explore/query-table.js');
  const { derive, where } = source.query;
  const { rows, keep } = CHART_ROWS[type];
  try {
    // One row more than is drawn tells whether any were left out.
    const frame = await queryTable(source.table, { derive, where }, sql, await readContextOf(run), {
      rows: rows + 1,
      keep,
    });
    const result = takeRows(
      frame,
      rowsWhere(frame.rows, (row) => row < rows),
    );
    await save(run, resultOf(source, index), { result, truncated: frame.rows > rows });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    await save(run, failureOf(run, index), { result: { error: error.message } });
  }
  return { label: `chart: ${title}` };
});

export async function loadCharts(run: RunContext): Promise<OwnChart[]> {
  const source = await load(run, sourceOf(run));
  return Promise.all(
    chartsIn(source).map(async (spec, index) => ({
      spec,
      ...((await tryLoad(run, failureOf(run, index))) ?? (await load(run, resultOf(source, index)))),
    })),
  );
}
