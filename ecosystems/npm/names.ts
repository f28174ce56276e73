/** The characters that npm has ever allowed in a name: those that need no escaping in a URL. */
const NAME = /^(?:@[\w.~!*'()-]+\/)?[\w~!*'()-][\w.~!*'()-]*$/;
const VERSION = /^\d+\.\d+\.\d+(?:-[\da-z.-]+)?(?:\+[\da-z.-]+)?$/i;

/** Why this cannot be the name of an npm package, if it cannot. */
export function nameProblem(name: string): string | undefined {
  if (name.length > 214) return "an npm name has at most 214 characters";
  return NAME.test(name) ? undefined : "an npm name is `name` or `@scope/name`, without spaces or a leading dot";
}

/** The version that the text pins, without a leading `=` or `v`. */
export function exactVersion(text: string | undefined): string | undefined {
  const version = text?.trim().replace(/^=?\s*v?/i, "");
  return version !== undefined && VERSION.test(version) ? version : undefined;
}

/** Splits `name@rest` at the `@` that ends the name. */
export function splitName(text: string): [name: string, rest: string] {
  const at = text.indexOf("@", 1);
  return at < 0 ? [text, ""] : [text.slice(0, at), text.slice(at + 1)];
}

/** The scope of a name, with its `@`. */
export function scopeOf(name: string): string | undefined {
  return name.startsWith("@") ? name.split("/", 1)[0] : undefined;
}

/** A package's own name. JSR publishes `@scope/name` to npm clients as `@jsr/scope__name`. */
export function identify(name: string): { readonly name: string; readonly ecosystem?: "jsr" } {
  const split = name.startsWith("@jsr/") ? name.indexOf("__") : -1;
  return split < 0 ? { name } : { name: `@${name.slice(5, split)}/${name.slice(split + 2)}`, ecosystem: "jsr" };
}

/** The name under which JSR publishes `@scope/name` to npm clients. */
export function npmNameOfJsr(name: string): string {
  return `@jsr/${name.slice(1).replace("/", "__")}`;
}
