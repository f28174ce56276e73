/** Why the text cannot be a crate's name, if it cannot. */
export function nameProblem(name: string): string | undefined {
  const isValid = /^[\p{L}\p{N}_][\p{L}\p{N}_-]*$/u.test(name);
  return isValid ? undefined : "a crate's name is made of letters, digits, `-` and `_`";
}
