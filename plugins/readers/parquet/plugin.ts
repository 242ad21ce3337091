import { defineReader, type Plugin } from "#core";

export const plugins: readonly Plugin[] = [
  defineReader({
    name: "parquet",
    description: "Parquet and GeoParquet",
    extensions: [".parquet", ".geoparquet"],
    recognize(head) {
      // Text may start with the same letters, but not go on with the control character that starts a page or a footer.
      const isEncrypted = head.toString("latin1", 0, 4) === "PARE" && head.includes(0);
      const isPlain = head.toString("latin1", 0, 4) === "PAR1" && head[4] === 0x15;
      return isPlain || isEncrypted ? "certain" : "no";
    },
    open: async (source, context) => (await import("./reader.js")).open(source, context),
  }),
];
