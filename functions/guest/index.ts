// `import 'fanfold/functions'`: Fanfold as a guest in another Functions app, whose root and routes it leaves alone.
// Imports run in order, which sets the mount point without a top-level await that would stop `require`.
import './mount.js';
import '../index.js';
