import type { SucceededRun } from '../runs/types.js';
import { clip, formatScore, METRIC_LABELS } from './format.js';
import { html, type Content, type Html } from './html.js';
import { note, page, section, warningList } from './layout.js';
import { columnsPart } from './sections/columns.js';
import { countsPart } from './sections/distributions.js';
import { evaluationPart } from './sections/evaluation.js';
import { explanationPart } from './sections/explanation.js';
import { ownChartsPart } from './sections/own-charts.js';
import { rowsPart } from './sections/rows.js';
import { runPart } from './sections/run.js';
import { searchPart } from './sections/search.js';
import { modelsSummary, modelSummary, type ReportedModel } from './sections/summary.js';
import { targetPart } from './sections/target.js';
import { targetsOfModels } from './targets.js';
import type { RunReportInput } from './types.js';

/** What the sections may take, so that the page stays under 2 MB with its styles and summaries. */
const SECTION_BYTES = 1_700_000;
const MAX_TARGETS = 4;
const COUNT_CHARTS = 6;

interface Section {
  id: string;
  title: string;
  content: Content;
}

const bytesOf = (content: Content): number => Buffer.byteLength(html`${content}`.markup);

function dataPart({ run, data, models, charts }: RunReportInput): Content {
  const targets = targetsOfModels(
    models.map(({ model }) => model),
    data,
    MAX_TARGETS,
  );
  const predicted = data.columns.filter(({ name }) =>
    targets.some(({ encoding }) => encoding.column === name),
  );
  const features = [...new Set(targets.flatMap(({ ranked }) => ranked.map(({ profile }) => profile)))];
  return [
    rowsPart(run),
    columnsPart(data, 'training row', [...predicted, ...features]),
    countsPart(features, data.rows, COUNT_CHARTS),
    targets.map((target) => targetPart(target, data)),
    ownChartsPart(charts),
  ];
}

function modelSections(reported: ReportedModel, { recipe }: RunReportInput): Section[] {
  return [
    { id: 'search', title: 'Search', content: searchPart(reported.result) },
    { id: 'test', title: 'Test results', content: evaluationPart(reported) },
    { id: 'explanation', title: 'Explanation', content: explanationPart(reported, recipe.driftThreshold) },
  ];
}

/** Of several models, each is folded under its name, and only the first is open. */
function foldedModels(models: ReportedModel[], input: RunReportInput, room: number): Html[] {
  return models.map((reported, index) => {
    const { best, metric, target } = reported.result;
    const parts = modelSections(reported, input).map(
      ({ title, content }) =>
        html`<h3>${title}</h3>
          ${content}`,
    );
    const bytes = bytesOf(parts);
    const fits = bytes <= room;
    if (fits) room -= bytes;
    return html`<details class="model" ${index === 0 && 'open'}>
      <summary>
        <b>${reported.model.name}</b>
        <small
          >${clip(target, 40)} · ${best.learner} · ${METRIC_LABELS[metric]}
          ${formatScore(metric, best.test[metric] ?? best.validation.mean)}</small
        >
      </summary>
      <div id="model-${index}">
        ${modelSummary(reported)}
        ${fits ? parts : note("This model's charts are left out to keep the report small. Train it in a recipe of its own to see them.")}
      </div>
    </details>`;
  });
}

function subtitleOf({ startedAt, runId }: SucceededRun): string {
  return `${startedAt.slice(0, 16).replace('T', ' ')} UTC · run ${runId}`;
}

/** Stands in for a report that could not be drawn. The last of the run's warnings says why. */
export function renderFailedReport(run: SucceededRun): Promise<string> {
  return page(run.recipe, subtitleOf(run), warningList(run.warnings.toReversed()));
}

/** A run's report, as one self-contained page. */
export function renderRunReport(input: RunReportInput): Promise<string> {
  const { run } = input;
  const models = input.models.map((entry) => ({ ...entry, result: run.models[entry.model.name] }));
  const data = { id: 'data', title: 'Data', content: dataPart(input) };
  const closing = { id: 'run', title: 'Run', content: runPart(input) };
  const room = (): number => SECTION_BYTES - bytesOf([data.content, closing.content]);
  const middle =
    models.length === 1
      ? modelSections(models[0], input)
      : [{ id: 'models', title: 'Models', content: foldedModels(models, input, room()) }];
  const sections = [data, ...middle, closing];

  return page(run.recipe, subtitleOf(run), [
    models.length === 1 ? modelSummary(models[0]) : modelsSummary(models),
    warningList(run.warnings),
    html`<nav aria-label="Sections">
      ${sections.map(({ id, title }) => html`<a href="#${id}">${title}</a>`)}
    </nav>`,
    sections.map(({ id, title, content }) => section(id, title, content)),
  ]);
}
