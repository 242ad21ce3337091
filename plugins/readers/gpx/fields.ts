import { asNumber, asTime, childText, type Field, type ParsedElement } from "../xml/index.js";

const NUMBERS = /^(?:ele|magvar|geoidheight|sat|[hvp]dop|ageofdgpsdata|dgpsid|number|course|speed)$/;
const POINTS = new Set(["rtept", "trkseg"]);

/** The values of a point, route or track, under the names that GDAL gives them. */
export function fieldsOf(element: ParsedElement): Field[] {
  const fields: Field[] = [];
  let links = 0;
  for (const child of element.content().children) {
    if (POINTS.has(child.name)) continue;
    if (child.name === "link") fields.push(...linkFields(child, ++links));
    else if (child.name === "time") fields.push(["time", asTime(child.content().text)]);
    else if (NUMBERS.test(child.name)) fields.push([child.name, asNumber(child.content().text)]);
    else fields.push(...leavesOf(child));
  }
  return fields;
}

function linkFields(link: ParsedElement, number: number): Field[] {
  const { children } = link.content();
  const values = {
    href: link.attributes.href ?? null,
    text: childText(children, "text"),
    type: childText(children, "type"),
  };
  return Object.entries(values).flatMap(([name, value]): Field[] =>
    value === null ? [] : [[`link${number}_${name}`, value]],
  );
}

/** Extensions wrap their values in elements that say nothing, so each value is named after its own element alone. */
function leavesOf(element: ParsedElement): Field[] {
  const { children, text } = element.content();
  const attributes = Object.entries(element.attributes).map(
    ([name, value]): Field => [`${element.name}_${name}`, value],
  );
  const isValue = children.length === 0 ? element.name !== "extensions" : Boolean(text?.trim());
  const own: Field[] = isValue ? [[element.name, text]] : [];
  return [...own, ...attributes, ...children.flatMap(leavesOf)];
}
