// The suite that every host must pass, pointed at Microsoft's engine.
import { afterAll } from 'vitest';
import { startAzurite } from '../../local/azurite.js';
import { CONTAINERS } from '../../shared/storage/store.js';
import { startEngine } from './engine.js';

const { connectionString, stop } = await startAzurite({ services: ['blob', 'queue', 'table'] });
const engine = await startEngine({
  connectionString,
  eventsFrom: CONTAINERS,
  env: { FANFOLD_UPLOAD_QUIET_SECONDS: '2' },
});
afterAll(() => engine.kill().then(stop));

Object.assign(process.env, {
  FANFOLD_E2E_URL: engine.url,
  FANFOLD_E2E_STORAGE: connectionString,
  FANFOLD_E2E_KEY: '',
});
// Three runs on the real trips are slow here, so they are left out unless the folder is named.
process.env.FANFOLD_REFERENCE_DATA ??= 'not named';
await import('../e2e/e2e.test.js');
