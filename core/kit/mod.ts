export { debug, ignore } from "../util/debug.ts";
