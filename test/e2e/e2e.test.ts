// One suite for every host. docs/http.md says how to point it at `func start` or at a deployed app.
import { afterAll, beforeAll, vi } from 'vitest';
import { describeApi } from './api.js';
import { App, PATIENCE_MS } from './app.js';
import { describeSecurity } from './security.js';
import { describeTriggers } from './triggers.js';

vi.setConfig({ testTimeout: 2 * PATIENCE_MS });

const app = new App();
beforeAll(() => app.start());
afterAll(() => app.stop());

describeTriggers(app);
describeApi(app);
describeSecurity(app);
