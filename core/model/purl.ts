import { PackageURL } from "packageurl-js";
import type { Ecosystem } from "../api/mod.ts";
import { asStudyError, UsageError } from "../util/mod.ts";
import type { Spec } from "./spec.ts";

export function parsePurl(text: string, ecosystems: ReadonlyMap<string, Ecosystem>): Spec {
  const [type, namespace, name, version] = partsOf(text);
  const typeOf = (ecosystem: Ecosystem): string => ecosystem.external?.purl ?? ecosystem.id;
  const ecosystem = [...ecosystems.values()].find((each) => typeOf(each) === type?.toLowerCase());
  if (!ecosystem) {
    throw new UsageError(`no ecosystem has the package URL type \`${type}\``, {
      hint: `the known types are ${[...ecosystems.values()].map(typeOf).join(", ")}`,
    });
  }
  const fullName = [namespace, name].filter(Boolean).join(ecosystem.external?.purlSeparator ?? "/");
  return { ecosystem: ecosystem.id, name: fullName, version };
}

function partsOf(text: string): ReturnType<typeof PackageURL.parseString> {
  try {
    return PackageURL.parseString(text);
  } catch (error) {
    throw new UsageError(`\`${text}\` is not a package URL: ${asStudyError(error).message}`, {
      hint: "write it as pkg:<type>/<name>@<version>",
    });
  }
}
