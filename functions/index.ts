// The Functions app. Importing this module registers every function.
import './activities.js';
import './batches.js';
import './http/batches.js';
import './http/dashboard.js';
import './http/models.js';
import './http/monitor.js';
import './http/openapi.js';
import './http/prune.js';
import './http/recipes.js';
import './http/runs.js';
import './http/uploads.js';
import './orchestrations.js';
import './triggers.js';
