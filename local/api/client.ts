import { setTimeout as sleep } from 'node:timers/promises';
import type { Problem } from '../../functions/http/problem.js';
import { messageOf, UserError } from '../../shared/errors.js';

export interface ApiRequest {
  query?: Record<string, string | number | boolean | undefined>;
  json?: unknown;
  /** Sent as it is. */
  body?: string | Uint8Array;
  headers?: Record<string, string>;
}

export type Method = 'GET' | 'POST' | 'PUT' | 'DELETE';

const ATTEMPTS = 4;
const FIRST_RETRY_MS = 250;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** The server could not be reached, or failed. Another try may work. */
class UnavailableError extends Error {}

/** A path under /api, from parts that may hold any character. */
export function apiPath(...parts: (string | number)[]): string {
  return parts.map(encodeURIComponent).join('/');
}

/** Calls the HTTP API of a deployed app or of `fanfold serve`. A refusal is thrown as a `UserError` with its code. */
export class ApiClient {
  /** Without a closing slash. */
  readonly url: string;
  readonly #key: string | undefined;

  constructor(url: string, key?: string) {
    const parsed = URL.canParse(url) ? new URL(url) : null;
    if (!parsed || !['http:', 'https:'].includes(parsed.protocol)) {
      throw new UserError(
        'bad-url',
        'The --url is not a web address. Give one such as https://APP.azurewebsites.net.',
      );
    }
    this.url = parsed.origin + parsed.pathname.replace(/(\/api)?\/*$/, '');
    this.#key = key?.trim() || parsed.searchParams.get('code') || undefined;
    if (this.#key === undefined) return;
    if (!/^[!-~]+$/.test(this.#key)) {
      throw new UserError(
        'bad-key',
        'The function key holds a space or an unusual character. Copy it again.',
      );
    }
    if (parsed.protocol === 'http:' && !LOOPBACK.test(parsed.hostname)) {
      throw new UserError(
        'bad-url',
        `The function key would travel unencrypted. Use https://${parsed.host}.`,
      );
    }
  }

  /** One try, and the reply whatever its status. */
  async fetch(
    method: Method,
    path: string,
    { query = {}, json, body, headers }: ApiRequest = {},
  ): Promise<Response> {
    const url = new URL(`${this.url}/api/${path}`);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    try {
      return await fetch(url, {
        method,
        body: json === undefined ? (body as BodyInit | undefined) : JSON.stringify(json),
        headers: {
          ...(json !== undefined && { 'Content-Type': 'application/json' }),
          ...(this.#key && { 'x-functions-key': this.#key }),
          ...headers,
        },
        // A redirect would carry the key to wherever it points.
        redirect: 'manual',
      });
    } catch (error) {
      const cause = (error as { cause?: NodeJS.ErrnoException }).cause;
      const reason = cause?.code ?? messageOf(cause ?? error);
      throw new UnavailableError(
        `Cannot reach ${this.url} (${reason}). Check the address, and that the app is running.`,
      );
    }
  }

  /** Tries again after a passing fault, where a repeat is harmless. */
  async call<Reply>(method: Method, path: string, request: ApiRequest = {}): Promise<Reply> {
    const canRepeat = method !== 'POST' || request.headers?.['Idempotency-Key'] !== undefined;
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.parse<Reply>(await this.fetch(method, path, request));
      } catch (error) {
        if (!(error instanceof UnavailableError) || !canRepeat || attempt === ATTEMPTS) throw error;
        await sleep(FIRST_RETRY_MS * 2 ** (attempt - 1));
      }
    }
  }

  private async parse<Reply>(response: Response): Promise<Reply> {
    const { ok, status } = response;
    const body: unknown = await response.json().catch(() => undefined);
    if (ok && body !== undefined) return body as Reply;

    const { code, detail } = (body ?? {}) as Partial<Problem>;
    if (status >= 500)
      throw new UnavailableError(detail ?? `${this.url} answered ${status}. Try again later.`);
    if (code !== undefined && detail !== undefined) throw new UserError(code, detail);
    if (status === 401 || status === 403) {
      const fault = this.#key ? 'refused the function key' : 'needs a function key';
      throw new UserError(
        'bad-key',
        `${this.url} ${fault}. Give the app's key in FANFOLD_KEY or with --key.`,
      );
    }
    throw new UserError(
      'bad-url',
      `${this.url} answered ${status}, and not as Fanfold does. Check the --url.`,
    );
  }
}
