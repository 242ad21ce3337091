import { type ReadContext, readText, type Source } from "#core";

/** A document's text, in the encoding that it declares. */
export async function* readXmlText(source: Source, context: ReadContext): AsyncGenerator<string> {
  const head = (await source.slice(0, 1024)).toString("latin1");
  const declared = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/.exec(head)?.[1];
  // A declaration that can be read a byte at a time is not in UTF-16, whatever it says. .NET writes many such.
  yield* readText(source, context, declared !== undefined && /^utf-?(?:16|32)/i.test(declared) ? undefined : declared);
}
