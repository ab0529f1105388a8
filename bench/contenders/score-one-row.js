// The median time to score one typical row in process, once the code is warm.
import { loadModel } from '../../dist/local/index.js';

const CALLS = 200;

const model = await loadModel(JSON.parse(process.argv[2]).model);
const text = 'A typical sentence of free text, about as long as a short review. '.repeat(4);
const row = Object.fromEntries(
  model.inputs.map(({ name, type, typical }) => [name, typical ?? (type === 'text' ? text : null)]),
);
const times = [];
for (let call = 0; call < 2 * CALLS; call++) {
  const start = performance.now();
  await model.predict(row);
  times.push(performance.now() - start);
}
console.log(JSON.stringify({ milliseconds: times.slice(CALLS).sort((a, b) => a - b)[CALLS / 2] }));
