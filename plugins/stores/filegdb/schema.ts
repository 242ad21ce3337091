// ogr2ogr makes a table like its source. So a table is made from a virtual source that has its fields and no rows.

import { XMLBuilder } from "fast-xml-parser";
import { resolveCrs } from "#core";
import type { Gdal } from "./gdal.js";
import { type Field, type Kind, type Layer, valueFields } from "./layer.js";

const NO_ROWS = '{"type":"FeatureCollection","name":"rows","features":[]}';

const OGR_TYPES: Partial<Record<Kind, string>> = {
  Short: "Integer",
  Long: "Integer",
  Float: "Real",
  Double: "Real",
  Date: "DateTime",
  Blob: "Binary",
};

export async function createTable(gdal: Gdal, path: string, layer: Layer, isFirst: boolean): Promise<void> {
  const fields = valueFields(layer);
  const shape = fields.find(({ kind }) => kind === "Geometry");
  const options = [`FID=${layer.fields[0].name}`, `TIME_IN_UTC=${layer.isUtc ? "YES" : "NO"}`];
  if (layer.alias !== undefined) options.push(`LAYER_ALIAS=${printable(layer.alias)}`);
  if (shape) options.push(...shapeOptions(shape));
  const args = [...(isFirst ? ["-f", "OpenFileGDB"] : ["-update"]), "-nln", layer.name];
  const source = virtualSource(fields, declaration, shape && (await shapeDeclaration(shape)));
  await gdal.copy(source, path, [...args, ...options.flatMap((option) => ["-lco", option])]);
}

export function addFields(gdal: Gdal, path: string, table: string, fields: readonly Field[]): Promise<void> {
  return gdal.copy(virtualSource(fields, declaration), path, ["-addfields", "-nln", table]);
}

/** A GeoPackage with one table, `rows`, that has the layer's fields and none of their limits. */
export function createStage(gdal: Gdal, path: string, layer: Layer): Promise<void> {
  const fields = valueFields(layer);
  const shape = fields.find(({ kind }) => kind === "Geometry");
  const anyShape = shape && { $name: shape.name, GeometryType: "wkbUnknown", SRS: "NULL" };
  const options = [
    "-dsco",
    "ADD_GPKG_OGR_CONTENTS=NO",
    "-lco",
    "SPATIAL_INDEX=NO",
    "-lco",
    `FID=${layer.fields[0].name}`,
  ];
  return gdal.copy(virtualSource(fields, plainDeclaration, anyShape), path, ["-f", "GPKG", ...options]);
}

function virtualSource(fields: readonly Field[], declare: (field: Field) => object, shape?: object): string {
  const layer = {
    $name: "rows",
    SrcDataSource: NO_ROWS,
    ...(shape ? { GeometryField: shape } : { GeometryType: "wkbNone" }),
    Field: fields.filter(({ kind }) => kind !== "Geometry").map(declare),
  };
  const builder = new XMLBuilder({
    ignoreAttributes: false,
    attributeNamePrefix: "$",
    suppressBooleanAttributes: false,
  });
  return builder.build({ OGRVRTDataSource: { OGRVRTLayer: layer } });
}

function plainDeclaration({ name, kind }: Field): object {
  return { $name: name, $type: OGR_TYPES[kind] ?? "String" };
}

function declaration(field: Field): object {
  const { name, kind, column } = field;
  return {
    ...plainDeclaration(field),
    $nullable: String(!column.required),
    ...(kind === "Short" && { $subtype: "Int16" }),
    ...(column.maxLength !== undefined && { $width: column.maxLength }),
    ...(column.name !== name && { $alternativeName: printable(column.name) }),
  };
}

async function shapeDeclaration({ name, column: { geometry, required } }: Field): Promise<object> {
  const crs = geometry?.crs ? await resolveCrs(geometry.crs) : undefined;
  return {
    $name: name,
    $nullable: String(!required),
    GeometryType: `wkb${geometry?.type}${geometry?.dimensions?.slice(2) ?? ""}`,
    SRS: crs?.code ?? crs?.definition ?? "NULL",
  };
}

function shapeOptions({ name, grid, column }: Field): string[] {
  const options = [`GEOMETRY_NAME=${name}`, `GEOMETRY_NULLABLE=${column.required ? "NO" : "YES"}`];
  for (const [axis, { origin, scale }] of Object.entries(grid ?? {})) {
    options.push(`${axis}ORIGIN=${origin}`);
    if (axis !== "Y") options.push(`${axis === "X" ? "XY" : axis}SCALE=${scale}`);
  }
  return options;
}

/** An alias has at most 255 characters, and is kept in XML. */
export function printable(name: string): string {
  return name
    .replace(/[\p{Cc}\u{10000}-\u{10ffff}]/gu, " ")
    .slice(0, 255)
    .trim();
}
