type Weights = Readonly<Record<string, number>>;

const IMPACT = { H: 0.56, L: 0.22, N: 0 };

/** The weights of the base metrics, from FIRST's CVSS 3.1 specification. */
const WEIGHTS: Readonly<Record<string, Weights>> = {
  AV: { N: 0.85, A: 0.62, L: 0.55, P: 0.2 },
  AC: { L: 0.77, H: 0.44 },
  PR: { N: 0.85, L: 0.62, H: 0.27 },
  UI: { N: 0.85, R: 0.62 },
  S: { U: 1, C: 1.08 },
  C: IMPACT,
  I: IMPACT,
  A: IMPACT,
};
const PRIVILEGES_IF_SCOPE_CHANGES: Weights = { N: 0.85, L: 0.68, H: 0.5 };

/** The base score of a CVSS 3.0 or 3.1 vector; `undefined` for any other version, or a malformed one. */
export function baseScore(vector: string): number | undefined {
  const [version, ...parts] = vector.split("/");
  if (version !== "CVSS:3.0" && version !== "CVSS:3.1") return undefined;
  const metrics = new Map(parts.map((part) => [part.split(":")[0], part.slice(part.indexOf(":") + 1)]));
  if (metrics.size < parts.length) return undefined;
  const changesScope = metrics.get("S") === "C";
  const weight = (metric: string): number => {
    const weights = metric === "PR" && changesScope ? PRIVILEGES_IF_SCOPE_CHANGES : WEIGHTS[metric];
    const value = metrics.get(metric) ?? "";
    return Object.hasOwn(weights, value) ? weights[value] : NaN;
  };
  if (Object.keys(WEIGHTS).some((metric) => Number.isNaN(weight(metric)))) return undefined;

  // The constants are those of the specification's equations.
  const subScore = 1 - (1 - weight("C")) * (1 - weight("I")) * (1 - weight("A"));
  const impact = changesScope ? 7.52 * (subScore - 0.029) - 3.25 * (subScore - 0.02) ** 15 : 6.42 * subScore;
  if (impact <= 0) return 0;
  const exploitability = 8.22 * weight("AV") * weight("AC") * weight("PR") * weight("UI");
  // Rounding to five places first keeps floating-point error from raising the score (CVSS 3.1, appendix A).
  return Math.ceil(Math.round(Math.min(weight("S") * (impact + exploitability), 10) * 100_000) / 10_000) / 10;
}

/** The specification's rating for a score. */
export function scoreRating(score: number): string {
  return score >= 9 ? "critical" : score >= 7 ? "high" : score >= 4 ? "medium" : score > 0 ? "low" : "none";
}
