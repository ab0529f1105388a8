import { clip } from '../report/format.js';
import type { AppEvent, EventData } from '../runs/events.js';

const MAX_LISTED = 3;
const MAX_LENGTH = 1500;

function listSome(messages: string[]): string {
  const more = messages.length > MAX_LISTED ? [`And ${messages.length - MAX_LISTED} more.`] : [];
  return [...messages.slice(0, MAX_LISTED), ...more].join(' ');
}

function describeSuccess({ runId, recipe, models = {}, warnings }: EventData['run.succeeded']): string {
  const scores = Object.entries(models).map(([name, { version, metric, score, promoted }]) => {
    const tested = score === null ? 'no test score' : `${metric} ${Number(score.toPrecision(5))}`;
    return `${name}@${version} has ${tested}${promoted ? '' : ', and was not promoted'}.`;
  });
  const codes = [...new Set(warnings.map(({ code }) => code))];
  const warned = codes.length > 0 ? ` Warnings: ${codes.join(', ')}.` : '';
  return `Run ${runId} of ${recipe} succeeded. ${listSome(scores)}${warned}`;
}

function describePromotion({
  model,
  version,
  previous,
  action,
  by,
  reason = '',
  despite,
}: EventData['model.promoted']): string {
  if (despite)
    return `WARNING: ${model}@${version} is now the champion, though it failed the check ${despite}. ${reason}`;
  const how = action === 'rollback' ? `${by} rolled back version ${previous}` : `promoted by ${by}`;
  return `${model}@${version} is now the champion: ${how}. ${reason}`;
}

function sentencesOf({ type, data }: AppEvent): string {
  switch (type) {
    case 'run.succeeded':
      return describeSuccess(data);
    case 'run.failed':
      return `Run ${data.runId} of ${data.recipe} ${data.status === 'cancelled' ? 'was cancelled.' : `failed. ${data.error.message}`}`;
    case 'model.promoted':
      return describePromotion(data);
    case 'model.held':
      return `${data.model}@${data.version} was held for a person to look at. ${data.reason}`;
    case 'model.drifted':
      return `${data.model}@${data.version} has drifted on the ${data.rows} rows that it scored on ${data.day}. ${listSome(data.findings.map(({ message }) => message))}`;
    case 'batch.failed':
      return `${data.data.join(', ')} could not be scored with ${data.model}. ${data.error.message}`;
  }
}

/** One line of plain text, for a log or a chat. */
export function describeEvent(event: AppEvent): string {
  const line = sentencesOf(event)
    .replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')
    .trim();
  return clip(line, MAX_LENGTH);
}
