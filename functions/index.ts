// The Functions app. Importing this module registers every function.
import './activities.js';
import './http/models.js';
import './orchestrations.js';
