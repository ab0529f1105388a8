import { compareOnTables } from '../harness/each-table.js';
import { runNode, runPython } from '../harness/programs.js';
import { TABLE_NAMES } from '../harness/tables.js';

/** Of each part of a table. The network's defaults are meant for tables of about this size. */
const MAX_ROWS = 20_000;
/** What Fanfold's defaults amount to: 2,000 steps of 128 rows. */
const SAME_SIZE = { hidden_layer_sizes: [64, 64], batch_size: 128 };
const VISITS = 256_000;

const sklearn = (job) => runPython('peers/sklearn_network.py', job, { needs: ['sklearn'] });

function contendersFor(table) {
  const job = { table, maxRows: MAX_ROWS };
  const epochs = Math.ceil(VISITS / (0.9 * Math.min(MAX_ROWS, table.rows.train)));
  return {
    Fanfold: () => runNode('contenders/network.js', job),
    'scikit-learn': () => sklearn({ ...job, params: {} }),
    'scikit-learn, same size': () => sklearn({ ...job, params: { ...SAME_SIZE, max_iter: epochs } }),
  };
}

export async function run(options) {
  return [
    {
      title: `neural-net against scikit-learn's MLP, on at most ${MAX_ROWS.toLocaleString('en-US')} rows of each table, one thread`,
      rows: await compareOnTables(TABLE_NAMES, contendersFor, options),
      notes: [
        'Processor time, with scaling and encoding. Both run at their defaults and stop early on a tenth of the rows. scikit-learn gets standardized numbers and targets and one-hot columns, in single precision. At the same size, it has the layers, the batch size and the most steps of Fanfold.',
      ],
    },
  ];
}
