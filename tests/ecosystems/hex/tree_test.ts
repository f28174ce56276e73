import assert from "node:assert/strict";
import { read } from "../../../ecosystems/hex/tree.ts";
import { treeOf } from "../../support/plugin.ts";
import { mixfile } from "./fixtures.ts";

const mix = (settings, more = "") => ({ "sub/mix.exs": mixfile("[]", more, settings) });
const app = (properties) =>
  `%% it's an app\n{application, 'kit', [{description, "a" "b"}, ${properties}, {env, [{m, #{a => <<>>}}]}]}.`;
const KIT = { name: "kit", version: "1.2.3" };
const IN_SUB = { ...KIT, directory: "sub" };

for (
  const [title, files, expected] of [
    ["an attribute", mix("app: :kit, version: @version", `@version "1.2.3"`), [KIT]],
    ["a function", mix("app: :kit, version: version()", `def version, do: "1.2.3"`), [KIT]],
    ["a file", {
      ...mix("app: :kit, version: @v", `@v __DIR__ |> Path.join("../VERSION") |> File.read!() |> String.trim()`),
      VERSION: "1.2.3\n",
    }, [KIT]],
    ["a package name", mix(`app: :other, version: "1.2.3", package: package()`, `defp package, do: %{name: "kit"}`), [
      KIT,
    ]],
    ["a title, which is no name", mix(`app: :kit, name: "Kit!", version: "1.2.3"`), [KIT]],
    ["the environment", mix(`app: :kit, version: System.get_env("V", "0.1.0")`), [{ name: "kit", version: undefined }]],
    ["an umbrella", mix(`apps_path: "apps", version: "1.2.3"`), []],
    ["an application's source", { "sub/src/kit.app.src": app(`{vsn, "1.2.3"}`) }, [IN_SUB]],
    ["an application file", { "sub/ebin/kit.app": app(`{vsn, "1.2.3"}`) }, [IN_SUB]],
    ["a version file", { "sub/src/kit.app.src": app(`{vsn, {file, "VSN"}}`), "sub/VSN": "1.2.3\n" }, [IN_SUB]],
    ["a version from git", { "src/kit.app.src": app("{vsn, git}") }, [{
      name: "kit",
      version: undefined,
      directory: "",
    }]],
    ["pkg_name", { "sub/src/x.app.src": `{application, x, [{vsn, "1.2.3"}, {pkg_name, kit}]}.` }, [IN_SUB]],
    ["erlang.mk", { Makefile: "PROJECT = kit\nPROJECT_VERSION ?= 1.2.3 # now\n", "erlang.mk": "" }, [KIT]],
    ["any other Makefile", { Makefile: "PROJECT = kit\n" }, []],
    ["Gleam", { "gleam.toml": `name = "kit"\nversion = "1.2.3"` }, [KIT]],
  ] as const
) {
  Deno.test(`hex tree: ${title}`, async () => {
    const [manifest] = Object.keys(files);
    const guess = manifest.endsWith("mix.exs") && { guessed: ["name", "version"] };
    assert.deepEqual(await read(manifest, treeOf(files), "kit"), expected.map((each) => ({ ...each, ...guess })));
  });
}
