import { loadApp } from '../../local/host/app-registry.js';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { readSettings } from '../../shared/settings.js';
import { storeSpecFromEnvironment } from '../../shared/storage/open.js';
import { CONTAINERS } from '../../shared/storage/store.js';

const root = path.join(import.meta.dirname, '../..');
const read = (file: string) => readFileSync(path.join(root, file), 'utf8');
const captures = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]);

const appSource = ['functions', 'orchestrations', 'shared']
  .flatMap((folder) =>
    readdirSync(path.join(root, folder), { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.ts'))
      .map((file) => read(path.join(folder, file))),
  )
  .join('\n');

const [settingsBlock] = captures(read('infra/modules/app.bicep'), /^var settings = \{$(.*?)^\}/gms);
const templateSettings = Object.fromEntries(
  [...settingsBlock.matchAll(/^ {2}(\w+): (.*)$/gm)].map(([, name, value]) => [name, value]),
);

describe('the Bicep template', () => {
  it('has every FANFOLD_ setting that the app reads, and no other', () => {
    // This one points the app away from the storage account that the template makes.
    const used = captures(appSource, /\b(FANFOLD_[A-Z_]+)/g).filter((name) => name !== 'FANFOLD_STORE');
    const set = Object.keys(templateSettings).filter((name) => name.startsWith('FANFOLD_'));
    expect(new Set(set)).toEqual(new Set(used));
  });

  it("restates the code's defaults unchanged", () => {
    const literals = Object.entries(templateSettings).filter(([, value]) => /^'\d+'$/.test(value));
    const env = Object.fromEntries(literals.map(([name, value]) => [name, value.slice(1, -1)]));
    expect(literals).not.toEqual([]);
    expect(readSettings(env)).toEqual(readSettings({}));
  });

  it('has the settings with which the app opens its storage by managed identity', () => {
    expect(storeSpecFromEnvironment(templateSettings)).toEqual({
      kind: 'identity',
      blobServiceUri: 'storage.properties.primaryEndpoints.blob',
      clientId: 'identity.properties.clientId',
    });
    expect(read('infra/modules/storage.bicep')).toContain('allowSharedKeyAccess: false');
  });

  it('overrides only keys that host.json has', () => {
    const overrides = Object.keys(templateSettings).filter((name) =>
      name.startsWith('AzureFunctionsJobHost'),
    );
    expect(overrides).not.toEqual([]);
    for (const name of overrides)
      expect(JSON.parse(read('host.json'))).toHaveProperty(name.split('__').slice(1));
  });

  it('makes every container that the app uses, and no other', () => {
    const [list] = captures(read('infra/modules/storage.bicep'), /^var dataContainers = \[(.*?)\]/gms);
    // In case a path was given a container that is not on the code's own list.
    const inPaths = captures(appSource, /(?:Path = .*=>|store\.\w+\(|\(store,)\s*`([a-z]+)\//g);
    expect(inPaths).toContain('state');
    expect(new Set(captures(list, /'(.*?)'/g))).toEqual(new Set([...CONTAINERS, ...inPaths]));
  });

  it('subscribes every function that waits for blobs to its container', async () => {
    await loadApp();
    const { blobSubscriptions, subjectPrefix, BLOB_CREATED } = await import('../../functions/blob-events.js');
    const events = read('infra/events.bicep');
    const subscribed = events.matchAll(/functionName: '(\w+)', container: '(\w+)'/g);
    expect(new Map([...subscribed].map(([, name, container]) => [name, container]))).toEqual(
      blobSubscriptions,
    );
    expect(events).toContain(`subjectBeginsWith: '${subjectPrefix('${subscriber.container}')}'`);
    expect(events).toContain(`includedEventTypes: ['${BLOB_CREATED}']`);
  });

  it('outputs every value that the events layer takes', () => {
    const taken = captures(read('infra/events.parameters.json'), /\$\{(\w+)\}/g);
    const given = ['AZURE_LOCATION', ...captures(read('infra/main.bicep'), /^output (\w+)/gm)];
    expect(given).toEqual(expect.arrayContaining([...taken, 'AZURE_RESOURCE_GROUP']));
  });

  it('has each of its settings explained on the deployment page', () => {
    const page = read('docs/deployment.md');
    const parameters = Object.keys(JSON.parse(read('infra/main.parameters.json')).parameters);
    const settings = Object.keys(templateSettings).filter((name) => name.startsWith('FANFOLD_'));
    const fromAzd = ['environmentName', 'location'];
    expect([...parameters, ...settings].filter((name) => !page.includes(`\`${name}\``))).toEqual(fromAzd);
  });
});
