import { buffer } from "node:stream/consumers";
import { ZipFile } from "yazl";
import { TemporalValue } from "#core";
import { readWith } from "../../../test/support/reading.js";
import { columnLetters } from "../../shared/workbook/references.js";
import { plugins } from "./plugin.js";

export const reader = plugins[0];
export const at = (text) => new TemporalValue(text);
export const read = (bytes, setup = {}) => readWith(reader, bytes, { settings: { headerRow: 1 }, ...setup });

export function zipOf(members) {
  const zip = new ZipFile();
  for (const [path, content] of Object.entries(members)) {
    if (content !== undefined) zip.addBuffer(Buffer.from(content), path);
  }
  zip.end();
  return buffer(zip.outputStream);
}

export const textCell = (reference, text) => `<c r="${reference}" t="inlineStr"><is><t>${text}</t></is></c>`;
export const HEADER = `<row r="1">${textCell("A1", "id")}${textCell("B1", "value")}</row>`;

/** The parts of a workbook of one sheet, Data. Style n has the n-th of `formats`, which are patterns or built-in ids. */
export function xlsxParts({ rows = "", after = "", strings = "", formats = [], settings = "" }) {
  const relation = (type, target) =>
    `<Relationship Id="${type}" Type="http://purl.oclc.org/${type}" Target="${target}"/>`;
  const ids = formats.map((format, index) => (typeof format === "number" ? format : 164 + index));
  const patterns = formats.map((format, index) => `<numFmt numFmtId="${164 + index}" formatCode='${format}'/>`);
  const styles = ids.map((id) => `<xf numFmtId="${id}"/>`);
  return {
    "_rels/.rels": `<Relationships>${relation("officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/workbook.xml": `<workbook>${settings}<sheets><sheet name="Data" r:id="worksheet"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${relation("worksheet", "/xl/sheet.xml")}${relation("styles", "styles.xml")}${relation("sharedStrings", "strings.xml")}</Relationships>`,
    "xl/styles.xml": `<styleSheet><numFmts>${patterns.join("")}</numFmts><cellXfs><xf/>${styles.join("")}</cellXfs></styleSheet>`,
    "xl/strings.xml": `<sst>${strings}</sst>`,
    "xl/sheet.xml": `<?xml version="1.0"?><worksheet><sheetData>${rows}</sheetData>${after}</worksheet>`,
  };
}

export const xlsxOf = (content, changes = {}) => zipOf({ ...xlsxParts(content), ...changes });

/** A workbook whose sheet holds `values`, of which `{ f }` is a formula with no result, and has these Excel tables. */
export function tablesXlsxOf(values, tables) {
  const cell = (value, reference) => {
    if (typeof value === "string") return textCell(reference, value);
    return value === null ? "" : `<c r="${reference}">${value.f ? `<f>${value.f}</f>` : `<v>${value}</v>`}</c>`;
  };
  const rows = values.map((row, index) => {
    const cells = row.map((value, column) => cell(value, columnLetters(column) + (index + 1)));
    return `<row r="${index + 1}">${cells.join("")}</row>`;
  });
  const related = tables.map(({ name }) => `<Relationship Id="${name}" Type="table" Target="${name}.xml"/>`);
  const parts = tables.map(({ name, ref, header = 1, totals = 0 }) => [
    `xl/${name}.xml`,
    `<table displayName="${name}" ref="${ref}" headerRowCount="${header}" totalsRowCount="${totals}"/>`,
  ]);
  return xlsxOf(
    { rows: rows.join("") },
    { "xl/_rels/sheet.xml.rels": `<Relationships>${related.join("")}</Relationships>`, ...Object.fromEntries(parts) },
  );
}

export const odsContent = (tables, styles = "") =>
  `<office:document-content><office:automatic-styles>${styles}</office:automatic-styles><office:body><office:spreadsheet>${tables}</office:spreadsheet></office:body></office:document-content>`;

export const odsOf = (tables, styles) =>
  zipOf({ "META-INF/manifest.xml": "<manifest/>", "content.xml": odsContent(tables, styles) });

export const excelXmlOf = (rows, styles = "") =>
  `<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>\n<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Styles>${styles}</Styles><Worksheet ss:Name="Data"><Table>${rows}</Table></Worksheet></Workbook>`;
