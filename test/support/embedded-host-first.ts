// The Functions SDK looks for its host only once, so in a process that test files share, this must come before them all.
import '../../local/host/app-registry.js';
