// A failure here means that deploying the change would break runs in flight. docs/testing.md says what to do.
import { functionsWithTrigger, loadApp } from '../../local/host/app-registry.js';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Services } from '../../functions/services.js';
import { readHostConfig } from '../../local/host/host-config.js';
import { createInvoker, logFaults } from '../../local/host/invoke.js';
import { replay } from '../../local/host/replay.js';
import { ORCHESTRATION_VERSION } from '../../shared/orchestration-version.js';
import { commitmentsOf, HISTORIES, historyFile, type RecordedHistory } from './recorded-history.js';

const versions = readdirSync(HISTORIES).map((file) => path.parse(file).name);
const read = (version: string): RecordedHistory[] =>
  readFileSync(historyFile(version), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

// Orchestrators use neither services nor a client.
const invoke = createInvoker({} as Services, () => Promise.reject(), logFaults);
beforeAll(loadApp);

describe.each(versions)("histories of version %s, recorded on Microsoft's engine", (version) => {
  it.each(read(version))('$name: $title', async ({ name, request, expected }) => {
    // An input or an output may gain fields.
    expect(commitmentsOf(await replay(invoke, name, request))).toMatchObject(expected);
  });
});

it('has a history for every orchestration of the current version', () => {
  expect(readHostConfig().durableTask.defaultVersion).toBe(String(ORCHESTRATION_VERSION));
  const recorded = read(String(ORCHESTRATION_VERSION)).map(({ name }) => name);
  // Only version 1 calls runBatch.
  expect(new Set([...recorded, 'runBatch'])).toEqual(
    new Set(functionsWithTrigger('orchestrationTrigger').map(({ name }) => name)),
  );
});
