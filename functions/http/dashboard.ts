import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import * as z from 'zod';
import { MAX_UPLOAD_BYTES } from '../../shared/runs/uploads.js';
import { builtFile } from '../../shared/software.js';
import { route, type RouteReply } from './route.js';

const ICON = `<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24' fill='#3b72e3'><path d='M2 5l7 3v12l-7-3zM16 5l6 3v12l-6-3z'/><path d='M9 8l7-3v12l-7 3z' opacity='.5'/></svg>`;

function policyFor(script: string): string {
  return [
    "default-src 'none'",
    `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`,
    // A report is shown from a blob: URL, which inherits this policy, and each carries its own styles.
    "style-src 'unsafe-inline'",
    'frame-src blob:',
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'self'",
  ].join('; ');
}

/** One reply holds the whole dashboard, so that it needs one route and, on a cold app, one wait. */
async function buildPage(): Promise<RouteReply<string>> {
  const [script, styles] = await Promise.all(
    ['js', 'css'].map((type) => readFile(builtFile(`dashboard/main.${type}`), 'utf8')),
  );
  const body = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Fanfold</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">
<style>${styles}</style>
<script type="module">${script}</script>
</head>
<body data-max-upload-bytes="${MAX_UPLOAD_BYTES}">
<noscript>The Fanfold dashboard needs JavaScript. Turn it on, or use the API under /api.</noscript>
</body>
</html>`;
  return {
    body,
    headers: { 'Content-Security-Policy': policyFor(script), 'Referrer-Policy': 'no-referrer' },
  };
}

let page: ReturnType<typeof buildPage> | undefined;

route({
  name: 'dashboard',
  method: 'GET',
  // The Functions host replaces an empty route with the function's name. An optional segment of no length matches
  // the root and nothing else, where a catch-all would also answer mistyped API paths.
  path: '{root:maxlength(0)?}',
  summary: 'The dashboard. The page holds no data, and sends the function key with its own requests.',
  anonymous: true,
  reply: { schema: z.string(), contentType: 'text/html; charset=utf-8' },
  handle: () => (page ??= buildPage()),
});
