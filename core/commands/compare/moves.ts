/** A run of commits during which the package kept to one folder. */
export interface Stay {
  readonly directory: string;
  /** The last position at which the package was seen elsewhere, or the start. */
  readonly after: number;
  /** The first position at which it was seen elsewhere again, or the end. */
  readonly until: number;
}

/** Each look may cost a request. */
const MOST_LOOKS = 64;

/**
 * The folders that a package was in along a line of commits, from position 0 to `end`, found by halving.
 * `folderAt` gives `undefined` where it cannot tell.
 */
export async function findStays(
  [first, last]: readonly [string, string],
  end: number,
  folderAt: (position: number) => Promise<string | undefined>,
): Promise<Stay[]> {
  const stays: Stay[] = [];
  let after = 0, looks = 0;
  const search = async (low: number, before: string, high: number, later: string): Promise<void> => {
    if (before === later) return;
    if (high - low <= 1 || ++looks > MOST_LOOKS) {
      stays.push({ directory: before, after, until: high });
      after = low;
      return;
    }
    const middle = (low + high) >> 1;
    const between = await folderAt(middle) ?? before;
    await search(low, before, middle, between);
    await search(middle, between, high, later);
  };
  await search(0, first, end, last);
  return [...stays, { directory: last, after, until: end }];
}
