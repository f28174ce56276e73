// The config file, the loaded plugins, and the session that holds them for one command.
export { createHost, createRegistryContext, overrideVariable, registryOverride } from "./plugins/host.ts";
export { EVIDENCE_KINDS, PluginSet, scanProblem } from "./plugins/plugin_set.ts";
export { openSession, parseJobs, type Session, type StudyOptions } from "./session.ts";
