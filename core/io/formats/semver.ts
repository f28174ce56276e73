// @ts-types="@types/semver"
import semver from "semver";
import type { VersionScheme } from "../../api/mod.ts";
import { byText } from "../../util/mod.ts";

const LOOSE = { loose: true };

export const semverScheme: VersionScheme = {
  isExact: (text) => /^[=v]*\d+\.\d+\.\d/.test(text) && semver.valid(text, LOOSE) !== null,
  compare(a, b) {
    const [first, second] = [semver.parse(a, LOOSE), semver.parse(b, LOOSE)];
    if (first && second) return first.compare(second);
    return first ? 1 : second ? -1 : byText(a, b);
  },
  isPrerelease: (version) => semver.prerelease(version, LOOSE) !== null,
  satisfies(version, range) {
    if (semver.valid(version, LOOSE) === null || semver.validRange(range, LOOSE) === null) return undefined;
    return semver.satisfies(version, range, LOOSE);
  },
  lowest(range) {
    if (semver.validRange(range, LOOSE) === null) return undefined;
    const lowest = semver.minVersion(range, LOOSE)?.version;
    return lowest === "0.0.0" || lowest === "0.0.0-0" ? undefined : lowest;
  },
};
