import { World } from "../../tests/support/world.ts";
import { ARCHIVE } from "./growth_archive.ts";
import { TAGS, WORKTREES } from "./growth_git.ts";
import { LOCK_PARTS } from "./growth_locks.ts";
import { mark, MB, note, number, print, seconds, table } from "./report.ts";

const MAX_RATIO = 12;
const MAX_MEMORY = 500 * MB;
const MAX_TRIES = 3;

/** A part has two `sizes`, `prepare(world, size)`, and `cases`, which each run the command once and check its result. */
const PARTS = [...LOCK_PARTS, WORKTREES, TAGS, ARCHIVE];

export const PART_NAMES = [...new Set(PARTS.flatMap(({ group, title }) => [group ?? [], wordsOf(title)[0]].flat()))];

function wordsOf(title) {
  return title.toLowerCase().split(" ");
}

/** The parts that a filter names, by a word of their title or by their group. */
export function partsNamed(filter) {
  return PARTS.filter(({ title, group }) => [group, ...wordsOf(title)].includes(filter.toLowerCase()));
}

export function withinLimits({ usual, large, peak }) {
  return large / usual <= MAX_RATIO && peak < MAX_MEMORY;
}

/** Prints the growth tables, and returns whether every limit is met. */
export async function growth(filters) {
  const parts = filters.length ? [...new Set(filters.flatMap(partsNamed))] : PARTS;
  const measured = [];
  for (const part of parts) measured.push({ part, results: await measurePart(part) });

  print(
    "## Growth",
    `Ten times the input may take ${MAX_RATIO} times as long, in under ${
      MAX_MEMORY / MB
    } MB. Times include start-up.\n` +
      "Memory is the command's peak resident size, without git's.",
  );
  const { locks, others } = Object.groupBy(measured, ({ part }) => part.group ?? "others");
  if (locks) print(...lockTable(locks));
  if (others) print(caseTable(others));
  return measured.every(({ results }) => results.every(withinLimits));
}

async function measurePart({ title, sizes, prepare, cases }) {
  note(`growth: ${title}`);
  await using world = new World();
  const inputs = [await prepare(world, sizes[0]), await prepare(world, sizes[1])];
  // A warm-up run: Deno compiles a module on first use, which would inflate the first time and lower the ratio.
  await Object.values(cases)[0](inputs[0]).catch((error) => note(`${title}: the warm-up failed: ${error.message}`));
  const results = [];
  for (const [name, run] of Object.entries(cases)) {
    try {
      results.push({ name, ...await measureCase(run, inputs) });
    } catch (error) {
      const values = error.generatedMessage === false ? ` (${error.actual}, not ${error.expected})` : "";
      note(`${title}, ${name}: wrong result: ${error.message}${values}`);
      results.push({ name, isWrong: true });
    }
  }
  return results;
}

/** Other work on the machine only ever adds time, so a ratio over the limit is tried again and the best times count. */
async function measureCase(run, inputs) {
  let [usual, large, peak] = [Infinity, Infinity, 0];
  for (let tries = 0; tries < MAX_TRIES && !(large / usual <= MAX_RATIO); tries++) {
    const [first, second] = [await run(inputs[0]), await run(inputs[1])];
    [usual, large] = [Math.min(usual, first.ms), Math.min(large, second.ms)];
    peak = Math.max(peak, first.peak, second.peak);
  }
  return { usual, large, peak };
}

const ratio = ({ usual, large }) => `${(large / usual).toFixed(1)}×`;
const memory = (peak) => peak ? `${Math.round(peak / MB)} MB` : "-";

function lockTable(locks) {
  const { sizes, cases } = locks[0].part;
  const cell = (result) =>
    result.isWrong
      ? "wrong result"
      : `${(result.usual / 1000).toFixed(2)} → ${seconds(result.large)}, ${ratio(result)}`;
  const rows = locks.map(({ part, results }) => [
    part.title,
    ...results.map(cell),
    memory(Math.max(...results.map(({ peak = 0 }) => peak))),
    mark(results.every(withinLimits)),
  ]);
  return [
    `From ${
      sizes.map(number).join(" to ")
    } locked packages, with \`--json\`, no cache, and \`--transitive\` for \`scan\`:`,
    table(["Lockfile", ...Object.keys(cases).map((name) => `\`${name}\``), "Peak", "Result"], rows),
  ];
}

function caseTable(measured) {
  const rows = measured.flatMap(({ part: { sizes, unit }, results }) =>
    results.map((result) => [
      `${sizes.map(number).join(" → ")} ${unit}`,
      result.name.replace(/^\w+/, "`$&`"),
      ...result.isWrong ? ["wrong result", "-", "-"] : [seconds(result.usual), seconds(result.large), ratio(result)],
      memory(result.peak),
      mark(withinLimits(result)),
    ])
  );
  return table(["Input", "Command", "Usual", "Tenfold", "Ratio", "Peak", "Result"], rows);
}
