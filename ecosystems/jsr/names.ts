/** Why this cannot be the name of a JSR package, if it cannot. */
export function nameProblem(name: string): string | undefined {
  return /^@[a-z\d][a-z\d-]*\/[a-z\d][a-z\d-]*$/.test(name)
    ? undefined
    : "a JSR name is `@scope/name`, in letters, digits and dashes";
}
