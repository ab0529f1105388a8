import type { FittedModel } from '../learners/fitted.js';
import type { ModelFile } from './model-file.js';

const words = (text: string): string[] => text.split(/\s+/);

/** All that a reader of format 1 acts on, or may safely pass over. Never add what changes a prediction. */
const FORMAT_1 = {
  model:
    words(`name version task inputs read derive features label labelSource learner params fitted metric metrics
    distributions lineage`),
  read: words(`delimiter encoding header skip sheet keepEmptyRows decimal columns types nulls dateFormat dateFormats
    timeZone rename maxRejected remembered version`),
  remembered: words('codePage decimalComma dayFirst monthFirst dottedMonthFirst'),
  feature: words('kind name factors edges center column levels oneHotLevels typical monotone'),
  factor: words('column part level'),
  label: words('column classes classType threshold'),
  metrics: words('auc aucPr logLoss f1 precision recall accuracy rmse mae r2'),
  fitted: words('kind link intercepts weights means deviations ensemble base trees'),
  links: words('identity logit sigmoid softmax'),
};

const hasOnly = (known: string[], object: object = {}): boolean =>
  Object.entries(object).every(([key, value]) => value === undefined || known.includes(key));

function isPlainMember(model: FittedModel): boolean {
  const isPlain = model.kind === 'linear' || (model.kind === 'trees' && Array.isArray(model.trees));
  return isPlain && FORMAT_1.links.includes(model.link) && hasOnly(FORMAT_1.fitted, model);
}

function fitsFormat1(model: ModelFile): boolean {
  const { read, features, label, fitted } = model;
  const factors = features.flatMap((feature): object[] => ('factors' in feature ? feature.factors : []));
  return (
    hasOnly(FORMAT_1.model, model) &&
    hasOnly(FORMAT_1.read, { ...read, meanings: undefined }) &&
    // Format 1 reads a percent sign one way, whatever training saw.
    !Object.values(read.meanings ?? {}).some((meaning) => meaning === 'percent' || meaning === 'fraction') &&
    hasOnly(FORMAT_1.remembered, read.remembered) &&
    hasOnly(FORMAT_1.label, label) &&
    features.every((feature) => hasOnly(FORMAT_1.feature, feature)) &&
    factors.every((factor) => hasOnly(FORMAT_1.factor, factor)) &&
    FORMAT_1.metrics.includes(model.metric) &&
    (fitted.kind === 'blend' ? fitted.members.map((member) => member.model) : [fitted]).every(isPlainMember)
  );
}

/**
 * A model as it is stored: with the lowest format version that holds it, so that an older Fanfold goes on serving the
 * models that it understands. Anything not known to be of format 1 makes it 2.
 */
export function withFormat(model: ModelFile): ModelFile & { formatVersion: number } {
  return { formatVersion: fitsFormat1(model) ? 1 : 2, ...model };
}
