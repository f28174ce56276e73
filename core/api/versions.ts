/** How an ecosystem orders its versions and reads its ranges. No method throws. */
export interface VersionScheme {
  /** Whether the text names one version, as opposed to a range or a label such as `latest`. */
  isExact(text: string): boolean;
  /** Negative, zero or positive. Text that is not a version sorts first. */
  compare(a: string, b: string): number;
  /** Whether the version comes before its final release. */
  isPrerelease(version: string): boolean;
  /** Whether the range allows the version; `undefined` if either cannot be read. */
  satisfies(version: string, range: string): boolean | undefined;
  /** The range's lower bound as a version; `undefined` if it has none. */
  lowest(range: string): string | undefined;
}
