import { defineReader, type Plugin, type Reader, TEXT_OPTIONS } from "#core";

const xmlReader: Reader = defineReader({
  name: "xml",
  description: "XML with one element for each record",
  extensions: [".xml", ".rss", ".atom"],
  options: TEXT_OPTIONS,
  // Never certain, so that the readers of particular kinds of XML come first.
  recognize(_head, text) {
    if (/^\s*<\?xml\s/.test(text)) return "likely";
    return /^\s*<[\p{L}_!]/u.test(text) ? "possible" : "no";
  },
  open: async (source) => (await import("./reader.js")).open(source),
});

export const plugins: readonly Plugin[] = [xmlReader];
