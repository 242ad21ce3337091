import type { Plugin } from "#core";
import { defineFileStore } from "../../shared/files/index.js";

export const plugins: readonly Plugin[] = [
  defineFileStore(
    {
      name: "parquet",
      description: "Parquet, or GeoParquet if there are shapes",
      extensions: [".parquet", ".geoparquet"],
      options: {
        "times-as-text": { type: "boolean", default: false, description: "write times and datetimes as ISO text" },
      },
    },
    async () => (await import("./writer.js")).parquetFormat,
  ),
];
