// `deno task` puts its arguments last, where `deno compile` would take them for the program's own.
const output = Deno.args.some((word) => /^(?:--output|-o)\b/.test(word)) ? [] : ["--output", "study-deps"];
const args = ["compile", "-A", "--exclude-unused-npm", ...output, ...Deno.args, "cli.ts"];
Deno.exit((await new Deno.Command(Deno.execPath(), { args }).spawn().status).code);
