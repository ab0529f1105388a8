import { hashText } from '../shared/hash.js';
import { api } from './api.js';
import { links } from './routes.js';

const MAX_NAME = 64;

/** One name for each source and target, so that training them again gives a new version of the same model. */
export function suggestName(source: string, target: string): string {
  // What follows a ? may be a SAS token.
  const parts = source.replace(/\?.*/, '').split('/');
  const stem = parts.findLast((part) => /^[^*.]/.test(part))?.replace(/\..*/, '') ?? '';
  const unaccented = `${stem} ${target}`.normalize('NFKD').replace(/\p{M}/gu, '');
  const name =
    unaccented
      .toLowerCase()
      .match(/[a-z0-9]+/g)
      ?.join('-') ?? 'model';
  if (name.length <= MAX_NAME && !/(?![a-z0-9])[\p{L}\p{N}]/iu.test(unaccented)) return name;
  // A hash stands for what a name cannot hold, or all files with Cyrillic names would train one model.
  const mark = (hashText(unaccented) >>> 0).toString(36);
  return `${name.slice(0, MAX_NAME - mark.length - 1)}-${mark}`;
}

/** The last request, until it is answered. It may have started a run, so sending it again must not start another. */
let unanswered: { request: string; key: string } | undefined;

export async function startAndWatch(recipe: Parameters<typeof api.startRun>[0]): Promise<void> {
  const request = JSON.stringify(recipe);
  if (unanswered?.request !== request)
    unanswered = { request, key: crypto.getRandomValues(new Uint32Array(4)).join('-') };
  const { runId } = await api.startRun(recipe, unanswered.key);
  unanswered = undefined;
  location.hash = links.run(runId);
}
