// Runs before each test file.
import { afterAll, vi } from 'vitest';
import { removeTempFolders } from './temp-folder.js';

afterAll(() => {
  removeTempFolders();
  // The next file may run in this process.
  vi.restoreAllMocks();
  vi.useRealTimers();
});
