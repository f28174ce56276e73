/** Why `name` is not a valid name of a Hex package or an application; `undefined` if it is valid. */
export function nameProblem(name: string): string | undefined {
  return /^[A-Za-z_][\w-]{0,254}$/.test(name) ? undefined : "a Hex package's name has only letters, digits and `_`";
}
