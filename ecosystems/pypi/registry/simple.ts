import type { RegistryContext } from "../../../plugin.ts";
import { credentialsFor, type Index } from "../settings.ts";
import { checksumsIn, fileNameOf } from "../sources.ts";
import { filesInJson, type IndexFile, webAddress } from "./files.ts";

const ACCEPT = "application/vnd.pypi.simple.v1+json, application/vnd.pypi.simple.v1+html;q=0.2, text/html;q=0.1";
const ENTITIES = new Map([["amp", "&"], ["lt", "<"], ["gt", ">"], ["quot", '"'], ["apos", "'"]]);

function unescaped(text: string): string {
  return text.replace(/&(#x[0-9a-f]{1,4}|#\d{1,4}|[a-z]{2,4});/gi, (whole, name: string) => {
    return name.startsWith("#") ? String.fromCharCode(Number(`0${name.slice(1)}`)) : ENTITIES.get(name) ?? whole;
  });
}

/** The attributes at the start of the text, up to the tag's end. Quoted values may hold `>`. */
function attributesIn(text: string): Map<string, string> {
  const attributes = new Map<string, string>();
  for (
    const [, name, double, single, bare] of text.matchAll(/\s*([\w:-]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*)))?/gy)
  ) {
    attributes.set(name.toLowerCase(), unescaped(double ?? single ?? bare ?? ""));
  }
  return attributes;
}

/** Reads the links on a project's page in the simple API's HTML form. */
export function filesInHtml(html: string, page: string): IndexFile[] {
  const base = webAddress(attributesIn(html.split(/<base(?=\s)/i, 2)[1] ?? "").get("href"), page) ?? page;
  return html.split(/<a(?=\s)/i).slice(1).flatMap((anchor): IndexFile[] => {
    const attributes = attributesIn(anchor);
    const href = attributes.get("href");
    const url = webAddress(href, base);
    if (!url) return [];
    const metadata = attributes.get("data-core-metadata") ?? attributes.get("data-dist-info-metadata");
    return [{
      name: fileNameOf(url),
      url,
      checksums: checksumsIn(href?.split("#")[1]),
      uploaded: attributes.get("data-upload-time"),
      yanked: attributes.get("data-yanked"),
      hasMetadata: metadata !== undefined && metadata !== "false",
    }];
  });
}

/** Every file of a package, by the simple API; `undefined` if the index has no such package. */
export function simpleFiles(name: string, index: Index, context: RegistryContext): Promise<IndexFile[] | undefined> {
  const url = `${index.simple}/${encodeURIComponent(name)}/`;
  return context.once(url, async () => {
    const { http, host } = context;
    const reply = await http.request(url, { headers: { accept: ACCEPT }, ...await credentialsFor(url, context) });
    if (!reply) return undefined;
    const text = host.parse.decode(reply.bytes);
    if (!text.trimStart().startsWith("{")) return filesInHtml(text, reply.url);
    const page = await host.parse.json(text).catch(() => {
      throw host.error(`${url} answered with broken JSON`, "try again, or check the index's address");
    });
    return filesInJson(page.at("files"), reply.url);
  });
}
