import { defineReader, GRID_OPTIONS, type Plugin, type Reader } from "#core";

const csvReader: Reader = defineReader({
  name: "csv",
  description: "Text separated by commas, semicolons, tabs or pipes",
  extensions: [".csv", ".tsv", ".tab", ".psv", ".txt"],
  options: {
    ...GRID_OPTIONS,
    quote: {
      type: "string",
      choices: ["double", "single", "none"],
      description: "the quotes around values",
    },
    escape: { type: "string", choices: ["doubled", "backslash"], description: "how a quoted value holds a quote" },
  },
  recognize: (head, text) => (text !== "" || head.length <= 3 ? "possible" : "no"),
  open: async (source) => (await import("./reader.js")).open(source),
});

export const plugins: readonly Plugin[] = [csvReader];
