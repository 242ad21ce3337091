import { defineReader, GRID_OPTIONS, type Plugin, TEXT_OPTIONS } from "#core";
import { isBiff, isCompoundFile, isExcelXml, isFlatOds, isWorkbookArchive, isZip } from "./signatures.js";

export const plugins: readonly Plugin[] = [
  defineReader({
    name: "workbook",
    description: "Excel and OpenDocument workbooks, and Excel 2003 XML",
    extensions: [".xlsx", ".xlsm", ".xltx", ".xltm", ".xls", ".xlsb", ".ods", ".fods"],
    options: {
      ...GRID_OPTIONS,
      ...TEXT_OPTIONS,
      "hidden-rows": {
        type: "string",
        choices: ["keep", "skip"],
        default: "keep",
        description: "whether rows that are hidden or filtered out are read",
      },
      "leading-zeros": {
        type: "string",
        choices: ["keep", "drop"],
        default: "keep",
        description: "whether a number in a format such as 00000 is read as the text that it shows",
      },
      "uncalculated-formulas": {
        type: "string",
        choices: ["reject", "empty"],
        default: "reject",
        description: "what becomes of a formula with no saved result",
      },
    },
    recognize(head, text) {
      if (isCompoundFile(head) || isBiff(head) || isExcelXml(text) || isFlatOds(text)) return "certain";
      return isZip(head) ? "possible" : "no";
    },
    recognizeArchive: isWorkbookArchive,
    open: async (source, context) => (await import("./reader.js")).open(source, context),
  }),
];
