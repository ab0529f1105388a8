// Runs before each test file.
import { afterAll } from 'vitest';
import { removeTempFolders } from './temp-folder.js';

afterAll(removeTempFolders);
