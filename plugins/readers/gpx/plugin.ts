import { defineReader, type Plugin, type Reader, TEXT_OPTIONS } from "#core";

const GPX_START = /^\s*(?:<[?!][^>]*>\s*)*<(?:\w+:)?gpx[\s>]/;

const gpxReader: Reader = defineReader({
  name: "gpx",
  description: "GPX waypoints, routes and tracks, and their points",
  extensions: [".gpx"],
  options: TEXT_OPTIONS,
  recognize(_head, text) {
    if (GPX_START.test(text)) return "certain";
    return /^\s*</.test(text) && /<(?:\w+:)?gpx[\s>]/.test(text) ? "possible" : "no";
  },
  open: async (source, context) => (await import("./reader.js")).open(source, context),
});

export const plugins: readonly Plugin[] = [gpxReader];
