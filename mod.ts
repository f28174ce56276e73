export type * from "./core/api/mod.ts";
