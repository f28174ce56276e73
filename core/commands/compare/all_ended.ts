/** Like `Promise.all`, but nothing is still at work when a failure is reported. */
export async function allEnded<T>(jobs: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(jobs);
  return Promise.all(jobs);
}
