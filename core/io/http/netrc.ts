/** A user name and password. */
export interface Login {
  readonly user: string;
  readonly password: string;
}

const TOKEN = /#[^\n]*|"((?:[^"\\]|\\.)*)"|\S+/g;

/** The login that a `.netrc` holds for this host. `default` is never used: it would go to any host that a lock names. */
export function netrcLogin(text: string, host: string): Login | undefined {
  let entry: Map<string, string> | undefined;
  for (const [keyword, value] of pairs(text.replaceAll("\r\n", "\n"))) {
    if (keyword !== "machine" && keyword !== "default") entry?.set(keyword, value);
    else if (entry?.size) break;
    else entry = value.toLowerCase() === host ? new Map() : undefined;
  }
  return entry?.size ? { user: entry.get("login") ?? "", password: entry.get("password") ?? "" } : undefined;
}

function* pairs(text: string): Generator<[keyword: string, value: string]> {
  const tokens = new RegExp(TOKEN);
  for (let token = tokens.exec(text); token; token = tokens.exec(text)) {
    const keyword = token[0];
    if (keyword === "default") yield [keyword, ""];
    else if (keyword === "macdef") {
      const end = text.indexOf("\n\n", tokens.lastIndex);
      tokens.lastIndex = end < 0 ? text.length : end;
    } else if (["machine", "login", "password", "account"].includes(keyword)) {
      const value = tokens.exec(text);
      if (!value) return;
      // Where a value is due, `#` starts the value and no comment.
      const word = value[0].split(/\s/)[0];
      if (word.startsWith("#")) tokens.lastIndex = value.index + word.length;
      yield [keyword, value[1]?.replace(/\\(.)/g, "$1") ?? word];
    }
  }
}
