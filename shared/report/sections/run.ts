import { sum } from '../../arithmetic.js';
import type { ActivityRecord, Stage } from '../../runs/types.js';
import { linearAxis } from '../charts/axis.js';
import { rowChart } from '../charts/rows.js';
import { clip, countOf, formatCount, formatDuration, formatNumber } from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { figure, folded, note, table, tiles } from '../layout.js';
import type { RunReportInput } from '../types.js';

/** On-demand execution time on the Flex Consumption plan, in US dollars. */
const DEFAULT_PRICE_PER_GB_SECOND = 0.000026;
/** The default size of an instance on that plan. */
const GIGABYTES = 2;
const MAX_LANES = 10;
const MAX_FILES = 20;

const STAGE_LABELS: Record<Stage, string> = {
  plan: 'Plan',
  scan: 'Scan',
  clean: 'Clean',
  merge: 'Merge',
  featurize: 'Featurize',
  trials: 'Trials',
  refit: 'Refit',
  publish: 'Publish',
};

const endOf = ({ started, milliseconds }: ActivityRecord): number => started + milliseconds;
const busySeconds = (activities: ActivityRecord[]): number =>
  sum(activities.map(({ milliseconds }) => milliseconds)) / 1000;

/** The time during which at least one of them ran. They are sorted by start. */
function elapsedSeconds(activities: ActivityRecord[]): number {
  let covered = 0;
  let until = -Infinity;
  for (const activity of activities) {
    covered += Math.max(0, endOf(activity) - Math.max(until, activity.started));
    until = Math.max(until, endOf(activity));
  }
  return covered / 1000;
}

/** Activities that overlap go in separate lanes. Those that would touch on screen are drawn as one. */
function lanesPath(
  activities: ActivityRecord[],
  place: (time: number) => number,
): { lanes: number; path: string } {
  const lanes: { until: number; spans: [number, number][] }[] = [];
  for (const activity of activities) {
    let lane = lanes.find(({ until }) => until <= activity.started);
    if (!lane && lanes.length < MAX_LANES) lanes.push((lane = { until: 0, spans: [] }));
    lane ??= lanes.reduce((first, other) => (other.until < first.until ? other : first));
    lane.until = Math.max(lane.until, endOf(activity));
    const [from, to] = [place(activity.started), place(lane.until)];
    const last = lane.spans.at(-1);
    if (last && from <= last[0] + 4) last[1] = to;
    else lane.spans.push([from, to]);
  }
  const boxes = lanes.flatMap(({ spans }, lane) =>
    spans.map(([from, to]) => `M${from} ${lane + 0.1}h${Math.max(2, to - from - 1)}v.8H${from}`),
  );
  return { lanes: lanes.length, path: boxes.join('') };
}

function timeline(stages: [Stage, ActivityRecord[]][], start: number, end: number): Html {
  const [unit, size] = end - start > 300_000 ? ['Minutes', 60_000] : ['Seconds', 1000];
  const axis = linearAxis(`${unit} from the start`, [0, (end - start) / size], { tight: true });
  const rows = stages.map(([stage, activities]) => {
    const { lanes, path } = lanesPath(activities, (time) =>
      Math.round(1000 * axis.position((time - start) / size)),
    );
    const marks = html`<svg y="2" height="16" viewBox="0 0 1000 ${lanes}" preserveAspectRatio="none">
      <path class="s0" d="${path}" />
    </svg>`;
    return { label: STAGE_LABELS[stage], marks, text: formatDuration(elapsedSeconds(activities)) };
  });
  return figure(
    'Timeline',
    rowChart(rows, axis),
    'Each bar is an activity. Those that ran at the same time are stacked.',
  );
}

function stageTable(stages: [Stage, ActivityRecord[]][]): Html {
  const slowest = (records: ActivityRecord[]): Content => {
    const { label, milliseconds } = records.reduce((a, b) => (b.milliseconds > a.milliseconds ? b : a));
    return html`<small>${clip(label)}, ${formatDuration(milliseconds / 1000)}</small>`;
  };
  return table(stages, [
    { heading: 'Stage', kind: 'name', cell: ([stage]) => STAGE_LABELS[stage] },
    { heading: 'Activities', kind: 'number', cell: ([, records]) => formatCount(records.length) },
    { heading: 'Elapsed', kind: 'number', cell: ([, records]) => formatDuration(elapsedSeconds(records)) },
    { heading: 'Work', kind: 'number', cell: ([, records]) => formatDuration(busySeconds(records)) },
    { heading: 'Slowest', optional: true, kind: 'wide', cell: ([, records]) => slowest(records) },
  ]);
}

function formatDollars(amount: number): string {
  if (amount === 0 || amount >= 0.1) return `$${amount.toFixed(2)}`;
  return amount < 0.0001 ? '<$0.0001' : `$${amount.toFixed(4)}`;
}

function filesPart({ models }: RunReportInput): Content {
  const files = models[0]?.model.lineage.files ?? [];
  const listing = table(files.slice(0, MAX_FILES), [
    {
      heading: 'File',
      kind: 'wide',
      cell: ({ location, deltaTable }) =>
        deltaTable
          ? `${clip(deltaTable.location, 300)} (Delta table, version ${deltaTable.version})`
          : clip(location, 300),
    },
    { heading: 'Bytes', kind: 'number', cell: ({ size }) => formatCount(size) },
  ]);
  return (
    files.length > 0 &&
    folded(countOf(files.length, 'input file'), [
      listing,
      files.length > MAX_FILES && note(`The first ${MAX_FILES} are listed.`),
    ])
  );
}

export function runPart(input: RunReportInput): Html {
  const { run, recipe } = input;
  const activities = input.activities.toSorted((a, b) => a.started - b.started);
  const stages = (Object.keys(STAGE_LABELS) as Stage[])
    .map((stage): [Stage, ActivityRecord[]] => [
      stage,
      activities.filter((activity) => activity.stage === stage),
    ])
    .filter(([, records]) => records.length > 0);
  const start = Math.min(Date.parse(run.startedAt), activities[0]?.started ?? Infinity);
  const end = activities.reduce(
    (last, activity) => Math.max(last, endOf(activity)),
    Date.parse(run.finishedAt),
  );
  const price = recipe.report?.pricePerGbSecond ?? DEFAULT_PRICE_PER_GB_SECOND;
  const gbSeconds = busySeconds(activities) * GIGABYTES;
  const { trials, partitions } = run;

  return html`${tiles([
    {
      label: 'Time',
      value: formatDuration((end - start) / 1000),
      detail: `${formatDuration(busySeconds(activities))} of work`,
    },
    {
      label: 'Trials',
      value: formatCount(trials.total),
      detail: `${formatCount(trials.reused)} reused, ${formatCount(trials.failed)} failed`,
    },
    {
      label: 'Partitions',
      value: formatCount(partitions.total),
      detail: `${formatCount(partitions.reused)} reused`,
    },
    {
      label: 'Cost on Azure',
      value: formatDollars(gbSeconds * price),
      detail: `${formatNumber(gbSeconds, 3)} GB-seconds`,
    },
  ])}
  ${note(
    `The cost is an estimate: the measured time of every activity, at ${GIGABYTES} GB each and $${price.toFixed(12).replace(/\.?0+$/, '')} per GB-second (report.pricePerGbSecond in the recipe). It leaves out storage, per-execution charges and the free grant.`,
  )}
  ${stages.length > 0 && [timeline(stages, start, end), stageTable(stages)]} ${filesPart(input)}
  ${folded('The recipe', html`<pre>${clip(JSON.stringify(recipe, null, 2), 30_000)}</pre>`)}`;
}
