// The Functions app. Importing this module registers every function.
import './activities.js';
import './orchestrations.js';
