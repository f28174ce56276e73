// A Python file is untrusted input, so each way in which it can make work or values grow has a limit. Past a limit,
// the value is unknown or the rest is skipped.

/** The characters that are read of one file. */
export const MAX_SOURCE_LENGTH = 1_000_000;
/** How deeply expressions may nest. It keeps the parser from overflowing the stack. */
export const MAX_NESTING = 60;
/** How deeply blocks may nest, for the same reason. */
export const MAX_BLOCK_DEPTH = 40;

/** The statements and expressions that are evaluated in one file. It ends loops and recursion. */
export const MAX_STEPS = 50_000;
/** How many steps may be open at once. It keeps the evaluator from overflowing the stack. */
export const MAX_DEPTH = 150;
/** A list or dictionary costs one more step for each this many items, since operations on it copy them. */
export const ITEMS_PER_STEP = 8;

/** The items of a list or dictionary. A loop can double them at each step. */
export const MAX_ITEMS = 2000;
/** The characters of a string, for the same reason. */
export const MAX_TEXT_LENGTH = 20_000;
/** The values that a variable may have after branches. Operators are applied to every pair of them. */
export const MAX_ALTERNATIVES = 12;
/** The lists that one call of `chain` or `sum` joins. */
export const MAX_CHAINED_LISTS = 100;
/** The parts of a dotted name such as `pkg.about.__version__`. */
export const MAX_NAME_PARTS = 12;
/** The patterns and keys that are remembered of a value taken from a file. */
export const MAX_HINTS = 8;

/** The imports that are followed for one package. Each may cost a download, and they may form a cycle. */
export const MAX_IMPORTS = 40;
/** The files that are followed for one field, where each takes it from the next. */
export const MAX_FILE_HOPS = 5;
/** The folders that one file may add to `sys.path`. Every import is looked for in each. */
export const MAX_SEARCH_PATHS = 5;
