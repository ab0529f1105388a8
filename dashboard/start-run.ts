import { api } from './api.js';
import { links } from './routes.js';

/** One name for each source and target, so that training them again gives a new version of the same model. */
export function suggestName(source: string, target: string): string {
  // What follows a ? may be a SAS token.
  const parts = source.replace(/\?.*/, '').split('/');
  const stem = parts.findLast((part) => /^[^*.]/.test(part))?.replace(/\..*/, '') ?? '';
  const unaccented = `${stem} ${target}`.normalize('NFKD').replace(/\p{M}/gu, '');
  const words = unaccented.toLowerCase().match(/[a-z0-9]+/g);
  return words?.join('-').slice(0, 64) ?? 'model';
}

export async function startAndWatch(recipe: Parameters<typeof api.startRun>[0]): Promise<void> {
  location.hash = links.run((await api.startRun(recipe)).runId);
}
