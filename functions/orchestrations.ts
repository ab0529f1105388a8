import * as df from 'durable-functions';
import { runBatch } from '../orchestrations/fan-out.js';
import { trainRun } from '../orchestrations/train-run.js';

df.app.orchestration('trainRun', trainRun);
df.app.orchestration('runBatch', runBatch);
