/**
 * Removes the credentials from one URL, so that it can be stored or shown.
 *
 * An HTTP URL, also with a prefix such as `git+` or `sparse+`, loses its user name too, since that is often a token.
 * Any other URL keeps its user name, which it needs to work: `ssh://git@host/repo`.
 */
export function stripCredentials(url: string): string {
  return url.replace(/^((?:\w+\+)?https?:\/\/)[^/]*@/i, "$1").replace(/^([\w+]+:\/\/[^/:@]*):[^/]*@/, "$1@");
}

/**
 * The value of an `Authorization` header for HTTP Basic authentication, encoded as UTF-8. A `URL`'s `username` and
 * `password` are percent-encoded, so pass them through {@linkcode percentDecode} first.
 */
export function basicAuth(user: string, password: string): string {
  return `Basic ${new TextEncoder().encode(`${user}:${password}`).toBase64()}`;
}

/** Decodes `%XX` escapes as UTF-8. Unlike `decodeURIComponent` it never throws: a malformed escape is left as it is. */
export function percentDecode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    const bytes = Uint8Array.fromHex(escapes.replaceAll("%", ""));
    const decoded = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
    return decoded.includes("\ufffd") ? escapes : decoded;
  });
}
