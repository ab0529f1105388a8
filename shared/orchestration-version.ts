/** Raise it, and `defaultVersion` in host.json, when an orchestration would make other calls. See docs/testing.md. */
export const ORCHESTRATION_VERSION = 2;
