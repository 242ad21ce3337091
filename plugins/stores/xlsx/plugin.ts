import type { Plugin } from "#core";
import { defineFileStore } from "../../shared/files/index.js";

export const plugins: readonly Plugin[] = [
  defineFileStore(
    { name: "xlsx", description: "An Excel workbook of one sheet", extensions: [".xlsx"] },
    async () => (await import("./format.js")).xlsxFormat,
  ),
];
