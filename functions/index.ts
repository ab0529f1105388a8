// The Functions app. Importing this module registers every function.
import './activities.js';
import './http/dashboard.js';
import './http/models.js';
import './http/openapi.js';
import './http/recipes.js';
import './http/runs.js';
import './http/uploads.js';
import './orchestrations.js';
import './triggers.js';
