export { debug, ignore } from "../util/debug.ts";
export * from "./interpreter.ts";
