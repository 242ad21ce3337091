import { defineReader, GRID_OPTIONS, type Plugin, type Reader, TEXT_OPTIONS } from "#core";

const csvReader: Reader = defineReader({
  name: "csv",
  description: "Text separated by commas, semicolons, tabs or pipes, or aligned in columns",
  extensions: [".csv", ".tsv", ".tab", ".psv", ".txt"],
  sidecars: { required: [], optional: [".csvt"], unhashed: [".csvt"] },
  options: {
    ...GRID_OPTIONS,
    ...TEXT_OPTIONS,
    quote: {
      type: "string",
      choices: ["double", "single", "none"],
      description: "the quotes around values",
    },
    escape: {
      type: "string",
      choices: ["doubled", "backslash", "copy"],
      description: "how a quoted value holds a quote; copy reads a dump's \\N and \\t",
    },
    widths: { type: "string", description: "the characters in each column of a fixed-width file, such as 4,15,6" },
    "keep-formulas": { type: "boolean", default: false, description: 'keep ="00123" as it is written' },
  },
  recognize: (head, text) => (text !== "" || head.length <= 3 ? "possible" : "no"),
  open: async (source) => (await import("./reader.js")).open(source),
});

export const plugins: readonly Plugin[] = [csvReader];
