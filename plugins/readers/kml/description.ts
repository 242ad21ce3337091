// ArcGIS writes no extended data. It puts a feature's attributes in its description, as a table in HTML.

import type { Parser } from "htmlparser2";
import type { ReadContext } from "#core";
import type { Field } from "../xml/index.js";
import type { LayerReading } from "./placemark.js";

/** A row of two cells with only text in them. It is quick to look for, and is enough for a hint. */
const PAIR = /<tr\b[^<>]*>(?:\s*<t[dh]\b[^<>]*>[^<>]*<\/t[dh]>){2}\s*<\/tr>/i;
const ARCGIS_NULL = "<Null>";

/** Reads the fields in descriptions if that is asked for. If not, it says once that it could. */
export async function descriptionReader(context: ReadContext): Promise<LayerReading["fieldsIn"]> {
  if (context.options["description-fields"] === true) {
    const html = await import("htmlparser2");
    return (description): Field[] => describedFields(description, html.Parser);
  }
  let isTold = false;
  return (description, hasData): Field[] => {
    if (isTold || hasData || !PAIR.test(description)) return [];
    isTold = true;
    const message =
      "the descriptions hold tables of names and values; -o description-fields=true reads them as columns";
    context.warn({ code: "fields-in-description", message });
    return [];
  };
}

/** Each row of two cells is a name and its value. */
function describedFields(description: string, HtmlParser: typeof Parser): Field[] {
  const fields: Field[] = [];
  /** The cells of each open row. A row that holds a table is only there for layout, and has none. */
  const rows: (string[] | undefined)[] = [];
  const addText = (text: string): void => {
    const cells = rows.at(-1);
    if (cells?.length) cells[cells.length - 1] += text;
  };
  new HtmlParser({
    onopentag(tag): void {
      if (tag === "tr") rows.push([]);
      else if (tag === "td" || tag === "th") rows.at(-1)?.push("");
      else if (tag === "table" && rows.length > 0) rows[rows.length - 1] = undefined;
      else if (tag === "br" || tag === "p") addText(" ");
    },
    ontext: addText,
    onclosetag(tag): void {
      if (tag !== "tr") return;
      const [name, value, third] = rows.pop()?.map((cell) => cell.replace(/\s+/g, " ").trim()) ?? [];
      if (!name || value === undefined || third !== undefined) return;
      fields.push([name, value === "" || value === ARCGIS_NULL ? null : value]);
    },
  }).end(description);
  return fields;
}
