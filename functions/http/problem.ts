import { STATUS_CODES } from 'node:http';
import type { HttpResponseInit } from '@azure/functions';
import { redactSecrets } from '../../shared/runs/secrets.js';

/** An RFC 9457 problem document. `code` is the same stable name that the CLI and a failed run report. */
export interface Problem {
  type: 'about:blank';
  title: string;
  status: number;
  detail: string;
  code: string;
}

const RETRY_AFTER_SECONDS = 10;

const STATUS_BY_CODE = new Map([
  ['idempotency-conflict', 409],
  ['body-too-large', 413],
  ['too-many-runs', 429],
  // The operator's to mend, not the caller's.
  ['bad-setting', 500],
  ['bad-store', 500],
  ['no-store', 500],
  ['store-read-only', 500],
  ['store-full', 507],
]);

/** @param declared The route's own statuses, by code. */
export function statusOfUserError(code: string, declared: Record<string, number> = {}): number {
  if (Object.hasOwn(declared, code)) return declared[code];
  return STATUS_BY_CODE.get(code) ?? 400;
}

export function problemResponse(status: number, code: string, detail: string): HttpResponseInit {
  const problem: Problem = {
    type: 'about:blank',
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail: redactSecrets(detail),
    code,
  };
  return {
    status,
    headers: {
      'Content-Type': 'application/problem+json',
      'X-Content-Type-Options': 'nosniff',
      ...(status === 429 && { 'Retry-After': String(RETRY_AFTER_SECONDS) }),
    },
    body: JSON.stringify(problem),
  };
}
