import { suggest, UserError } from './errors.js';

export const EVENT_TYPES = [
  'run.succeeded',
  'run.failed',
  'model.promoted',
  'model.held',
  'model.drifted',
  'batch.failed',
] as const;
export type EventType = (typeof EVENT_TYPES)[number];

const FORMATS = ['standard', 'slack', 'teams'] as const;

/** Where events are sent. The URL is as secret as the keys: neither may reach a log, an error or the store. */
export interface Webhook {
  url: string;
  /** In base64. There are two while one replaces the other. */
  keys: string[];
  format: (typeof FORMATS)[number];
  types: readonly EventType[];
}

/** The least that Standard Webhooks allows. */
const MIN_KEY_BYTES = 24;
const MAKE_A_SECRET = 'Make one with: echo "whsec_$(openssl rand -base64 32)"';

const wordsOf = (text = ''): string[] => text.split(/[\s,]+/).filter(Boolean);

function refuse(name: string, fault: string): never {
  throw new UserError('bad-setting', `The setting ${name} ${fault}`);
}

function oneOf<Choice extends string>(name: string, given: string, choices: readonly Choice[]): Choice {
  return (
    choices.find((choice) => choice === given.toLowerCase()) ??
    // What was given is not shown, in case it is a secret in the wrong place.
    refuse(name, `has an unknown value. ${suggest(given, choices)}`)
  );
}

function keyOf(secret: string): string {
  const key = secret.replace(/^whsec_/, '');
  if (/^[A-Za-z0-9+/]+={0,2}$/.test(key) && Buffer.from(key, 'base64').length >= MIN_KEY_BYTES) return key;
  refuse('FANFOLD_WEBHOOK_SECRET', `is not ${MIN_KEY_BYTES} or more bytes in base64. ${MAKE_A_SECRET}`);
}

/** Null when no URL is set. */
export function readWebhook(env: NodeJS.ProcessEnv): Webhook | null {
  const url = env.FANFOLD_WEBHOOK_URL?.trim();
  if (!url) return null;
  const parsed = URL.canParse(url) ? new URL(url) : null;
  if (!parsed || !['http:', 'https:'].includes(parsed.protocol))
    refuse('FANFOLD_WEBHOOK_URL', 'is not a web address. Give one that begins with https://.');
  if (parsed.username || parsed.password)
    refuse('FANFOLD_WEBHOOK_URL', 'has a user name in it. Have the receiver check the signature instead.');

  const format = oneOf('FANFOLD_WEBHOOK_FORMAT', env.FANFOLD_WEBHOOK_FORMAT?.trim() || 'standard', FORMATS);
  const keys = wordsOf(env.FANFOLD_WEBHOOK_SECRET).map(keyOf);
  if (keys.length === 0 && format === 'standard') {
    refuse(
      'FANFOLD_WEBHOOK_SECRET',
      `is needed to sign webhooks, unless FANFOLD_WEBHOOK_FORMAT is slack or teams. ${MAKE_A_SECRET}`,
    );
  }
  const types = wordsOf(env.FANFOLD_WEBHOOK_EVENTS).map((type) =>
    oneOf('FANFOLD_WEBHOOK_EVENTS', type, EVENT_TYPES),
  );
  return { url, keys, format, types: types.length > 0 ? types : EVENT_TYPES };
}
