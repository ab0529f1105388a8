import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { lowerIsBetter, METRIC_NAMES, type MetricName } from '../../shared/metrics/types.js';
import type { ModelDetails } from '../../shared/registry/inspect.js';
import {
  clip,
  formatCount,
  formatParams,
  formatScore,
  formatShare,
  METRIC_LABELS,
} from '../../shared/report/format.js';
import { api } from '../api.js';
import { useResource } from '../requests.js';
import { Loaded } from './states.js';
import { Table } from './table.js';

type Pair = [champion: ModelDetails, other: ModelDetails];

interface Line {
  label: string;
  of: (model: ModelDetails) => string;
  verdict?: JSX.Element | false;
}

const TOP_FEATURES = 3;

function metricLine(metric: MetricName, pair: Pair): Line {
  const [before, after] = pair.map(({ metrics }) => metrics.test[metric]);
  const of = ({ metrics }: ModelDetails): string => formatScore(metric, metrics.test[metric]);
  const line = { label: METRIC_LABELS[metric], of };
  const differs = pair[0].target === pair[1].target && of(pair[0]) !== of(pair[1]);
  if (typeof before !== 'number' || typeof after !== 'number' || !differs) return line;
  const better = after < before === lowerIsBetter(metric);
  return {
    ...line,
    verdict: <span class={`badge ${better ? 'good' : 'bad'}`}>{better ? 'better' : 'worse'}</span>,
  };
}

function reliance({ importance }: ModelDetails): string {
  const used = Object.entries(importance).filter(([, share]) => share > 0);
  const leaders = used.sort((a, b) => b[1] - a[1]).slice(0, TOP_FEATURES);
  return leaders.map(([name, share]) => `${clip(name, 40)} ${formatShare(share)}`).join(', ') || 'nothing';
}

function linesOf(pair: Pair): Line[] {
  const metrics = METRIC_NAMES.filter((metric) => pair.some((model) => metric in model.metrics.test));
  return [
    ...metrics.map((metric) => metricLine(metric, pair)),
    { label: 'Predicts', of: ({ target }) => clip(target) },
    { label: 'Learner', of: ({ learner }) => learner },
    { label: 'Parameters', of: ({ params }) => formatParams(params) || 'none' },
    {
      label: 'Rows',
      of: ({ lineage: { rows } }) => `${formatCount(rows.train)} to train, ${formatCount(rows.test)} to test`,
    },
    { label: 'Relies most on', of: reliance },
  ];
}

/** The champion beside any other version. */
export function Comparison({ champion }: { champion: ModelDetails }): JSX.Element {
  const rivals = champion.versions
    .map(({ version }) => version)
    .filter((version) => version !== champion.version)
    .reverse();
  const [chosen, setChosen] = useState(rivals[0]);
  const rival = useResource(() => api.model(champion.name, chosen), String(chosen));
  return (
    <section>
      <div class="title">
        <h2>Compare the champion with</h2>
        <select
          aria-label="Version to compare"
          value={chosen}
          onChange={(event) => setChosen(Number(event.currentTarget.value))}
        >
          {rivals.map((version) => (
            <option value={version}>version {version}</option>
          ))}
        </select>
      </div>
      <p class="note">
        Each was scored on its own test rows. If the data changed between them, small differences say little.
      </p>
      <Loaded resource={rival}>
        {(other) => (
          <Table
            label="Comparison"
            rows={linesOf([champion, other])}
            columns={[
              { heading: '', class: 'name', cell: ({ label }) => label },
              {
                heading: `Version ${champion.version}, the champion`,
                class: 'side',
                cell: ({ of }) => of(champion),
              },
              {
                heading: `Version ${other.version}`,
                class: 'side',
                cell: ({ of, verdict }) => [of(other), ' ', verdict],
              },
            ]}
          />
        )}
      </Loaded>
    </section>
  );
}
