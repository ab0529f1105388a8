import { BlobServiceClient, ContainerSASPermissions } from '@azure/storage-blob';
import { expect, it, onTestFinished } from 'vitest';
import { ApiClient } from '../../local/api/client.js';
import { RunsApi } from '../../local/api/runs.js';
import { startAzurite } from '../../local/azurite.js';
import { startEmbeddedHost } from '../../local/host/index.js';
import { type Compute } from '../../shared/activities/compute.js';
import { readSettings } from '../../shared/settings.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import { CONTAINERS } from '../../shared/storage/store.js';
import { QUICK_RECIPE, trips } from '../e2e/tables.js';
import { tempFolder } from '../support/temp-folder.js';
import { inlineCompute } from '../support/inline-compute.js';

/** A private container in an account that is not the app's. */
async function otherAccount() {
  const azurite = await startAzurite();
  onTestFinished(azurite.stop);
  const container = BlobServiceClient.fromConnectionString(azurite.connectionString).getContainerClient(
    'trips',
  );
  await container.create();
  await container.getBlockBlobClient('a.csv').uploadData(Buffer.from(trips(200)));
  const expiresOn = new Date(Date.now() + 3_600_000);
  const urlWith = (permissions: string) =>
    container.generateSasUrl({ permissions: ContainerSASPermissions.parse(permissions), expiresOn });
  return { name: container.accountName, urlWith };
}

it('reads a listed account with a SAS token that reaches no reply, log, history or stored blob', async () => {
  const account = await otherAccount();
  const store = new FolderStore(tempFolder());
  const settings = readSettings({});
  const seen: unknown[] = [];
  // A history holds the inputs, the outputs and the errors of activities.
  const inline = inlineCompute(store, settings);
  const compute: Compute = {
    ...inline,
    run(name, input) {
      const outcome = inline.run(name, input);
      seen.push(name, input, outcome.catch(String));
      return outcome;
    },
  };
  const log = (_level: string, line: string) => void seen.push(line);
  const host = await startEmbeddedHost({ services: { store, settings, compute }, port: 0, log });
  onTestFinished(host.stop);
  const runs = new RunsApi(new ApiClient(host.url));
  const start = (data: string) => runs.start({ ...QUICK_RECIPE, data });

  const urls = await Promise.all(['rl', 'l', 'w'].map(account.urlWith));
  const [readable, onlyListable, useless] = urls;
  await expect(start(readable)).rejects.toMatchObject({ code: 'forbidden-location' });
  settings.allowedAccounts.push(account.name);
  const failed = await runs.waitFor((await start(onlyListable)).runId);
  const succeeded = await runs.waitFor((await start(readable)).runId);
  const refused = await start(useless).catch(String);
  expect(succeeded).toMatchObject({ status: 'succeeded', rows: { read: 200 } });
  expect(failed).toMatchObject({ status: 'failed' });
  expect(refused).toMatch(/^UserError/);

  for (const container of CONTAINERS) {
    for (const { path } of await store.list(`${container}/`))
      seen.push(Buffer.from((await store.read(path))!.bytes).toString());
  }
  const everything = JSON.stringify([succeeded, failed, refused, await Promise.all(seen)]);
  expect(everything).toContain('completeRun');
  for (const url of urls) {
    const signature = new URL(url).searchParams.get('sig')!;
    for (const spelling of [signature, encodeURIComponent(signature)])
      expect(everything).not.toContain(spelling);
  }
});
