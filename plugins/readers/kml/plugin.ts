import { defineReader, type Plugin, type Reader, TEXT_OPTIONS } from "#core";

const KML_START = /^\s*(?:<[?!][^>]*>\s*)*<(?:\w+:)?kml[\s>]/;
/** What a KMZ holds beside its documents: pictures and models. */
const ATTACHMENT = /\.(?:png|jpe?g|gif|bmp|tiff?|svg|webp|dae|xslt?)$|\/$/i;

const kmlReader: Reader = defineReader({
  name: "kml",
  description: "KML and KMZ, with a part for each folder",
  extensions: [".kml", ".kmz"],
  options: {
    ...TEXT_OPTIONS,
    "description-fields": { type: "boolean", description: "read a table in each description as columns" },
  },
  recognize(_head, text) {
    if (KML_START.test(text)) return "certain";
    return /^\s*</.test(text) && /<(?:\w+:)?(?:kml|Placemark)[\s>]/.test(text) ? "possible" : "no";
  },
  recognizeArchive(members) {
    const documents = members.filter((path) => !ATTACHMENT.test(path));
    return documents.includes("doc.kml") || (documents.length > 0 && documents.every((path) => /\.kml$/i.test(path)));
  },
  open: async (source, context) => (await import("./reader.js")).open(source, context),
});

export const plugins: readonly Plugin[] = [kmlReader];
