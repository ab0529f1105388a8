// Runs the suites in bench/suites/ and prints their tables as Markdown. Progress goes to standard error.
//
// A suite is a module that exports `run(options)`, which resolves to a list of sections (see harness/markdown.js).
// It throws `Missing` when it cannot run at all for want of a peer or of data.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';
import { hardwareLine } from './harness/hardware.js';
import { formatSection } from './harness/markdown.js';
import { Missing } from './harness/missing.js';

const folder = path.join(import.meta.dirname, 'suites');
const available = readdirSync(folder)
  .filter((file) => file.endsWith('.js'))
  .map((file) => path.basename(file, '.js'))
  .sort();

function positiveInteger(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Use a whole number from 1 up.');
  return Number(text);
}

const program = new Command('npm run bench --')
  .argument('[suite...]', `any of ${available.join(', ')} (default: all)`)
  .option('--quick', 'one run on small tables: checks that the suites work, but says little about speed')
  .option(
    '--repeats <count>',
    'runs of each contender (default: up to 5, fewer for slow ones)',
    positiveInteger,
  )
  .parse();
const unknown = program.args.find((name) => !available.includes(name));
if (unknown)
  program.error(`There is no suite "${unknown}". Choose from: ${available.join(', ')}.`, { exitCode: 2 });
const options = { quick: false, ...program.opts() };

console.log(`${hardwareLine()}${options.quick ? ' Quick run, on small tables.' : ''}\n`);
for (const name of program.args.length > 0 ? program.args : available) {
  console.error(`${name}...`);
  try {
    const suite = await import(pathToFileURL(path.join(folder, `${name}.js`)));
    for (const section of await suite.run(options)) console.log(formatSection(section));
  } catch (error) {
    const isMissing = error instanceof Missing;
    console.log(
      formatSection({ title: name, notes: [`${isMissing ? 'Missing' : 'Failed'}: ${error.message}`] }),
    );
    if (!isMissing) {
      console.error(error);
      process.exitCode = 1;
    }
  }
}
