import { type DeclaredType, type DeclaredTypes, toText, type Value } from "#core";
import type { LeftOut } from "../json/index.js";
import {
  asBoolean,
  asNumber,
  asTime,
  childrenNamed,
  childText,
  type Feature,
  type Field,
  type ParsedElement,
} from "../xml/index.js";
import { GEOMETRY_NAMES, geometryOf } from "./geometry.js";

/** The types of each schema's fields, by the schema's id and by its name. */
type Schemas = ReadonlyMap<string, DeclaredTypes>;

const TEXT_FIELDS = new Set(["name", "description", "address", "phoneNumber", "snippet", "Snippet"]);
/** These say how to draw a placemark, and nothing about it. */
const PRESENTATION = /^(?:Style|StyleMap|styleUrl|LookAt|Camera|Region|visibility|open|balloonVisibility)$/;
const TYPES: readonly (readonly [RegExp, DeclaredType])[] = [
  [/^(?:xsd:)?(?:u?int|u?short)$/, { type: "integer" }],
  [/^(?:xsd:)?(?:float|double)$/, { type: "number" }],
  [/^(?:xsd:)?bool/, { type: "boolean" }],
  [/^(?:xsd:)?w?string$/, { type: "string" }],
];

/** What the placemarks of one layer are read with. */
export interface LayerReading {
  readonly layer: string;
  readonly schemas: Schemas;
  readonly leftOut: LeftOut;
  /** The fields in a description, as far as they are wanted. */
  fieldsIn(description: string, hasData: boolean): Field[];
}

export function featureOf(placemark: ParsedElement, { layer, schemas, leftOut, fieldsIn }: LayerReading): Feature {
  const { children } = placemark.content();
  const own: Field[] = [];
  const data: Field[] = [];
  const shapes: ParsedElement[] = [];
  for (const child of children) {
    if (TEXT_FIELDS.has(child.name)) own.push([child.name.toLowerCase(), child.content().text]);
    else if (child.name === "TimeStamp" || child.name === "TimeSpan") own.push(...timesOf(child));
    else if (child.name === "ExtendedData") data.push(...dataOf(child, schemas, leftOut));
    else if (GEOMETRY_NAMES.has(child.name)) shapes.push(child);
    else if (!PRESENTATION.test(child.name)) leftOut.add(`Placemark.${child.name}`);
  }
  const description = own.find(([name]) => name === "description")?.[1];
  if (typeof description === "string") data.push(...fieldsIn(description, data.length > 0));
  const times = shapes.flatMap((shape) => trackTimes(shape, leftOut));
  if (times.length > 0) own.push(["times", times]);
  const { id } = placemark.attributes;
  // GDAL numbers every placemark after its layer, which is no part of the data.
  if (id !== undefined && id.replace(/\.\d+$/, "") !== layer.replace(/[^\w.-]/g, "_")) own.unshift(["id", id]);
  return { fields: [...own.flatMap((field) => besideData(field, data)), ...data], geometry: () => geometryOf(shapes) };
}

/** A data field keeps its name. The placemark's own value of that name is dropped only if it says the same. */
function besideData([name, value]: Field, data: readonly Field[]): Field[] {
  const namesake = data.find(([other]) => other.toLowerCase() === name);
  if (!namesake) return [[name, value]];
  return value === null || toText(namesake[1]) === toText(value) ? [] : [[`placemark_${name}`, value]];
}

function timesOf(element: ParsedElement): Field[] {
  const { children } = element.content();
  if (element.name === "TimeStamp") return [["timestamp", asTime(childText(children, "when"))]];
  return ["begin", "end"].map((name) => [name, asTime(childText(children, name))]);
}

/** The time of each position of a track. */
function trackTimes(shape: ParsedElement, leftOut: LeftOut): Value[] {
  if (!/^(?:Track|MultiTrack|MultiGeometry)$/.test(shape.name)) return [];
  return shape.content().children.flatMap((child) => {
    if (child.name === "ExtendedData" || child.name === "angles") leftOut.add(`Track.${child.name}`);
    return child.name === "when" ? [asTime(child.content().text)] : trackTimes(child, leftOut);
  });
}

function dataOf(extendedData: ParsedElement, schemas: Schemas, leftOut: LeftOut): Field[] {
  return extendedData.content().children.flatMap((element): Field[] => {
    const { children, text } = element.content();
    if (element.name === "Data") return [[element.attributes.name ?? "", childText(children, "value")]];
    if (element.name === "SchemaData") {
      const types = schemas.get(element.attributes.schemaUrl?.replace(/^.*#/s, "") ?? "");
      return children.flatMap((child) => simpleData(child, types, leftOut));
    }
    if (children.length === 0) return [[element.name, text]];
    leftOut.add(`ExtendedData.${element.name}`);
    return [];
  });
}

function simpleData(element: ParsedElement, types: DeclaredTypes | undefined, leftOut: LeftOut): Field[] {
  if (element.name !== "SimpleData") {
    leftOut.add(`SchemaData.${element.name}`);
    return [];
  }
  const { name = "" } = element.attributes;
  const { text } = element.content();
  const declared = types?.get(name);
  if (declared?.type === "integer" || declared?.type === "number") return [[name, asNumber(text), declared]];
  return [[name, declared?.type === "boolean" ? asBoolean(text) : text, declared]];
}

export function fieldTypes(schema: ParsedElement): DeclaredTypes {
  const fields = childrenNamed(schema.content().children, "SimpleField");
  return new Map(fields.map(({ attributes }) => [attributes.name ?? "", declaredType(attributes.type ?? "")]));
}

function declaredType(name: string): DeclaredType | undefined {
  return TYPES.find(([pattern]) => pattern.test(name))?.[1];
}
