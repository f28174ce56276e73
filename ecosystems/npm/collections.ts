/** Adds a value to the list under a key. */
export function append<T>(lists: Map<string, T[]>, key: string, value: T): void {
  lists.getOrInsert(key, []).push(value);
}

/** Keeps the result for each key. */
export function remembered<T>(work: (key: string) => T): (key: string) => T {
  const results = new Map<string, T>();
  return (key) => {
    if (!results.has(key)) results.set(key, work(key));
    return results.get(key) as T;
  };
}
