import { compare, comparisonRows, grouped } from '../harness/compare.js';
import { Missing } from '../harness/missing.js';
import { runNode, runPython } from '../harness/programs.js';
import { prepareTable, TABLE_NAMES } from '../harness/tables.js';

/** `solvers` are scikit-learn's that can fit the penalty and leave the intercept alone, the likeliest winner first. */
const PENALTIES = [
  {
    title: 'L2',
    params: { regParam: 0.01, elasticNetParam: 0 },
    solvers: ['lbfgs', 'newton-cg', 'newton-cholesky', 'sag'],
  },
  { title: 'elastic net', params: { regParam: 0.01, elasticNetParam: 0.5 }, solvers: ['saga'] },
];
/** Each side must come within this share of the least objective. */
const GAP = 1e-6;
const TOLERANCES = [1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 1e-6, 1e-7];
/** A solver is given up on when one fit takes more seconds than this. */
const LIMITS = { quick: 1, full: 30 };

// Both scripts try the job's tolerances in turn, and report the first fit that reaches its target.
const fanfold = (job) => runNode('contenders/logistic.js', job);
const sklearn = (job) => runPython('peers/sklearn_logistic.py', job, { needs: ['sklearn'] });

async function bestSolver(job, solvers, limit) {
  let best;
  for (const solver of solvers) {
    const found = await sklearn({ ...job, solver, limit: best?.fitSeconds ?? limit });
    if (found.tol !== undefined && found.fitSeconds < (best?.fitSeconds ?? Infinity))
      best = { ...found, solver };
  }
  if (!best) throw new Missing(`no solver reached the objective in ${limit} s`);
  return { solver: best.solver, tolerances: [best.tol], limit: 2 * limit };
}

async function compareOn(table, { params, solvers }, options) {
  const { objective } = await fanfold({ table, params, tolerances: [0] });
  const job = { table, params, target: objective * (1 + GAP), tolerances: TOLERANCES };
  const { tol } = await fanfold(job);
  let choice;
  const results = await compare(
    {
      Fanfold: () => fanfold({ ...job, tolerances: [tol] }),
      'scikit-learn': async () =>
        sklearn({
          ...job,
          ...(choice ??= await bestSolver(job, solvers, options.quick ? LIMITS.quick : LIMITS.full)),
        }),
      'Fanfold, default tol': () => fanfold({ ...job, tolerances: [1e-6] }),
    },
    { ...options, secondsEach: 30 },
  );
  const measured = Object.values(results);
  return comparisonRows(results, { metric: 'log loss', times: { 'without scaling': 'fitSeconds' } }).map(
    (row, i) => ({
      ...row,
      objective: measured[i].objective?.toFixed(8) ?? '',
    }),
  );
}

export async function run(options) {
  const sections = [];
  for (const penalty of PENALTIES) {
    const rows = [];
    for (const name of TABLE_NAMES) {
      try {
        const table = await prepareTable(name, options);
        rows.push(...grouped('table', table.title, await compareOn(table, penalty, options)));
      } catch (error) {
        if (!(error instanceof Missing)) throw error;
        rows.push({ table: name, program: `missing: ${error.message}` });
      }
    }
    const { regParam, elasticNetParam } = penalty.params;
    sections.push({
      title: `Logistic regression, ${penalty.title} (regParam ${regParam}, elasticNetParam ${elasticNetParam}), one thread`,
      rows,
      notes: [
        `Processor time, with one-hot encoding and scaling on both sides. Each runs at the loosest tolerance that comes within ${GAP} of the least objective, and scikit-learn with its fastest solver. A numeric label becomes whether it is above 0.`,
      ],
    });
  }
  return sections;
}
