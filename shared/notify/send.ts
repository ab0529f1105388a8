import { createHmac } from 'node:crypto';
import type { AppEvent } from '../runs/events.js';
import type { Webhook } from '../webhook-settings.js';
import { describeEvent } from './describe.js';

/** Why an attempt failed. */
export interface Miss {
  /** Holds nothing of the URL, nor of the reply's text, which may quote it. */
  cause: string;
  /** Null when there was no reply. */
  status: number | null;
  /** What `Retry-After` asks for, or else 0. */
  waitMs: number;
}

const TIMEOUT_MS = 10_000;
const SLACK_ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

// Names and reasons are users' text, so both chats get them in a form in which nothing is markup or a mention.
const BODIES: Record<Webhook['format'], (event: AppEvent) => object> = {
  standard: ({ type, timestamp, data }) => ({ type, timestamp, data }),
  slack: (event) => ({
    text: describeEvent(event).replace(/[&<>]/g, (mark) => SLACK_ESCAPES[mark]),
    mrkdwn: false,
    unfurl_links: false,
  }),
  teams: (event) => ({
    type: 'message',
    attachments: [
      {
        contentType: 'application/vnd.microsoft.card.adaptive',
        contentUrl: null,
        content: {
          $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
          type: 'AdaptiveCard',
          version: '1.2',
          body: [{ type: 'RichTextBlock', inlines: [{ type: 'TextRun', text: describeEvent(event) }] }],
        },
      },
    ],
  }),
};

/** As Standard Webhooks says. The time is that of the attempt, so that a receiver can refuse a replay. */
function signedHeaders(id: string, body: string, keys: string[], now: number): Record<string, string> {
  const seconds = String(Math.floor(now / 1000));
  const sign = (key: string): string =>
    `v1,${createHmac('sha256', Buffer.from(key, 'base64')).update(`${id}.${seconds}.${body}`).digest('base64')}`;
  return {
    'webhook-id': id,
    'webhook-timestamp': seconds,
    ...(keys.length > 0 && { 'webhook-signature': keys.map(sign).join(' ') }),
  };
}

/** One attempt. Null when the receiver took the event. */
export async function sendEvent(webhook: Webhook, event: AppEvent, now: number): Promise<Miss | null> {
  const body = JSON.stringify(BODIES[webhook.format](event));
  try {
    const reply = await fetch(webhook.url, {
      method: 'POST',
      body,
      headers: { 'Content-Type': 'application/json', ...signedHeaders(event.id, body, webhook.keys, now) },
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    await reply.body?.cancel().catch(() => undefined);
    const { ok, status, headers } = reply;
    if (ok) return null;
    const redirect = status < 400 ? ', a redirect, which is not followed' : '';
    return {
      cause: `it answered ${status}${redirect}`,
      status,
      waitMs: 1000 * Number(headers.get('retry-after')) || 0,
    };
  } catch (error) {
    const { name, cause } = error as Error & { cause?: NodeJS.ErrnoException };
    const silence =
      name === 'TimeoutError'
        ? `it did not answer in ${TIMEOUT_MS / 1000} seconds`
        : `it could not be reached${cause?.code ? ` (${cause.code})` : ''}`;
    return { cause: silence, status: null, waitMs: 0 };
  }
}
