import type { JSX } from 'preact';
import type { ModelDetails } from '../../shared/registry/inspect.js';
import { api } from '../api.js';
import { Comparison } from '../parts/comparison.js';
import { Choice } from '../parts/controls.js';
import { formatTime } from '../parts/labels.js';
import { Empty, Heading, Loaded } from '../parts/states.js';
import { useResource } from '../requests.js';
import { links, useKept } from '../routes.js';

/** A model that a run published. */
interface Entrant {
  runId: string;
  name: string;
  version: number;
  label: string;
}

async function entrantsFor(id: string): Promise<[own: Entrant[], others: Entrant[]]> {
  const [run, { runs }] = await Promise.all([api.run(id), api.succeededRuns()]);
  const entrants = [
    ...(run.status === 'succeeded' ? [run] : []),
    ...runs.filter(({ runId }) => runId !== id),
  ].flatMap(({ runId, startedAt, models = {} }) =>
    Object.entries<{ version: number }>(models).map(([name, { version }]) => ({
      runId,
      name,
      version,
      label: `${formatTime(startedAt)}, version ${version} of ${name}`,
    })),
  );
  return [entrants.filter(({ runId }) => runId === id), entrants.filter(({ runId }) => runId !== id)];
}

const keyOf = ({ runId, name }: Entrant): string => `${runId}/${name}`;

function Contest({ own, others }: { own: Entrant[]; others: Entrant[] }): JSX.Element {
  const [[ownKey, otherKey], setKeys] = useKept('compared', ['', '']);
  const first = own.find((entrant) => keyOf(entrant) === ownKey) ?? own[0];
  const second =
    others.find((entrant) => keyOf(entrant) === otherKey) ??
    others.find(({ name }) => name === first.name) ??
    others[0];
  const load = ({ name, version }: Entrant): Promise<ModelDetails> => api.model(name, version);
  const pair = useResource(() => Promise.all([load(first), load(second)]), keyOf(first) + keyOf(second));
  const options = (entrants: Entrant[]): [string, string][] =>
    entrants.map((entrant) => [keyOf(entrant), entrant.label]);
  const heading = ({ name, version }: ModelDetails): string => `${name} version ${version}`;
  return (
    <>
      <div class="fields pair">
        <Choice
          label="This run"
          options={options(own)}
          value={keyOf(first)}
          onChange={(key) => setKeys([key, otherKey])}
        />
        <Choice
          label="Other run"
          options={options(others)}
          value={keyOf(second)}
          onChange={(key) => setKeys([ownKey, key])}
        />
      </div>
      <Loaded resource={pair}>
        {(models) => <Comparison pair={models} headings={[heading(models[0]), heading(models[1])]} />}
      </Loaded>
    </>
  );
}

export function CompareScreen({ id }: { id: string }): JSX.Element {
  return (
    <>
      <Heading title="Compare two runs" back={{ href: links.run(id), label: 'Run' }} />
      <Loaded resource={useResource(() => entrantsFor(id), id)}>
        {([own, others]) =>
          own.length > 0 && others.length > 0 ? (
            <Contest own={own} others={others} />
          ) : (
            <Empty title="Nothing to compare yet">It takes two runs that succeeded.</Empty>
          )
        }
      </Loaded>
    </>
  );
}
