import * as df from 'durable-functions';
import { runBatch } from '../orchestrations/fan-out.js';
import { scoreBatch } from '../orchestrations/score-batch.js';
import { trainRun } from '../orchestrations/train-run.js';

df.app.orchestration('trainRun', trainRun);
df.app.orchestration('scoreBatch', scoreBatch);
df.app.orchestration('runBatch', runBatch);
