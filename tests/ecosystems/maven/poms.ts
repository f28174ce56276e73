/** Builders of POM text. Coordinates are `group:artifact:version`, and any part may be left out. */

export function element(name, ...content) {
  return `<${name}>${content.join("\n")}</${name}>`;
}

export function elements(values) {
  return Object.entries(values).map(([name, value]) => element(name, value)).join("");
}

function ids(coordinates) {
  const names = ["groupId", "artifactId", "version", "scope", "type", "classifier"];
  return coordinates.split(":").map((value, index) => value && element(names[index], value)).join("");
}

/** Each of `body` starts a line, from line 2. */
export function pom(coordinates, ...body) {
  return element("project", ids(coordinates), ...body);
}

export function parent(coordinates, extra = "") {
  return element("parent", ids(coordinates) + extra);
}

/** Scope, type and classifier may follow the version. */
export function dependencies(...entries) {
  return element("dependencies", ...entries.map((entry) => element("dependency", ids(entry))));
}

export function managed(...entries) {
  return element("dependencyManagement", dependencies(...entries));
}

export function properties(values) {
  return element("properties", elements(values));
}

export function modules(...names) {
  return element("modules", ...names.map((name) => element("module", name)));
}

export function repositories(urls) {
  const listed = Object.entries(urls).map(([id, url]) => element("repository", elements({ id, url })));
  return element("repositories", ...listed);
}

export function profile(activation, ...body) {
  return element("profile", element("id", "extra"), element("activation", activation), ...body);
}

export function scm(fields) {
  return element("scm", elements(fields));
}

export function relocation(coordinates) {
  return element("distributionManagement", element("relocation", ids(coordinates)));
}

/** POMs by their coordinates, laid out as a repository under `root`. */
export function repository(root, poms) {
  return Object.fromEntries(
    Object.entries(poms).map(([coordinates, body]) => {
      const [group, artifact, version] = coordinates.split(":");
      const path = `${root}/${group.replaceAll(".", "/")}/${artifact}/${version}/${artifact}-${version}.pom`;
      return [path, pom(coordinates, ...[body].flat())];
    }),
  );
}

/** A home folder with these POMs in Maven's cache. */
export function cache(poms) {
  return repository(".m2/repository", poms);
}

export function settings(...body) {
  return { ".m2/settings.xml": element("settings", ...body) };
}
