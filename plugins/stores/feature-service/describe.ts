import {
  type Dimensions,
  distinctNames,
  type ExistingColumn,
  type ExistingTable,
  type GeometryType,
  resolveCrs,
} from "#core";
import { type Domains, domainProblem } from "./domains.js";
import { type FieldType, typeOf } from "./field-types.js";
import { type Attribute, fieldNamed, type Layer, type LayerField, spatialReferenceOf } from "./layer.js";

const SHAPES: Readonly<Record<string, GeometryType>> = {
  esriGeometryPoint: "Point",
  esriGeometryMultipoint: "MultiPoint",
  esriGeometryPolyline: "MultiLineString",
  esriGeometryPolygon: "MultiPolygon",
};

/** The layer as a table. */
export async function describeLayer(layer: Layer, domains: Domains): Promise<ExistingTable> {
  const fields = layer.fields.filter(({ type }) => type !== "esriFieldTypeGeometry");
  const columns = fields.map((field) => columnOf(field, layer, domains));
  const isWritten = (name: string): boolean =>
    columns.some((column) => column.name === name && !column.readOnly && !column.generated);
  const uniqueKeys = (layer.indexes ?? [])
    .filter(({ isUnique }) => isUnique)
    .map((index) => index.fields.split(",").map((name) => fieldNamed(layer, name)?.name ?? name))
    .filter((key) => key.every(isWritten));
  if (layer.geometryType) columns.push(await shapeColumnOf(layer, layer.geometryType, columns));
  return { columns, primaryKey: [layer.objectIdField], uniqueKeys, checksKeys: true, fixedColumns: true };
}

function columnOf(field: LayerField, layer: Layer, domains: Domains): ExistingColumn {
  const named = { name: field.name, nativeType: field.type };
  if (field.name === layer.objectIdField) return { ...named, type: "integer", generated: true };
  const fieldType = typeOf(field);
  const tracksEdits = Object.entries(layer.editFieldsInfo ?? {}).some(
    ([role, name]) => role.endsWith("Field") && fieldNamed(layer, name) === field,
  );
  if (!fieldType || field.editable === false || tracksEdits) {
    return { ...named, type: fieldType?.type ?? "string", readOnly: true };
  }
  return {
    ...named,
    type: fieldType.type,
    accepts: fieldType.accepts,
    required: field.nullable === false,
    hasDefault: (field.defaultValue ?? null) !== null,
    ...limitsOf(field, fieldType, domains),
  };
}

/** Those that a model can state. `write` checks the rest: domains of dates, and those that vary by subtype. */
function limitsOf(field: LayerField, { type, range }: FieldType, domains: Domains): Partial<ExistingColumn> {
  const isText = field.type === "esriFieldTypeString";
  if (!isText && type !== "integer" && type !== "number") return {};
  const maxLength = isText && field.length && field.length > 0 ? field.length : undefined;
  const [least, most] = range ?? [-Infinity, Infinity];
  const fits = (value: Attribute | undefined): value is string | number => {
    if (isText) return typeof value === "string" && value !== "" && value.length <= (maxLength ?? Infinity);
    return typeof value === "number" && value >= least && value <= most && (!range || Number.isInteger(value));
  };
  const domain = domains.fixedDomainOf(field);
  const codes = domain?.codedValues?.map(({ code }) => code);
  const [minimum, maximum] = (domain?.range?.every(fits) ? domain.range : range) ?? [];
  const { defaultValue } = field;
  // Each subtype may have a default of its own, which only the service knows to apply.
  const isConstant = fits(defaultValue) && !domains.subtypeField && !domainProblem(defaultValue, field, domain);
  return {
    maxLength,
    minimum,
    maximum,
    enum: codes?.every(fits) ? [...new Set(codes)] : undefined,
    default: isConstant ? defaultValue : undefined,
  };
}

async function shapeColumnOf(
  layer: Layer,
  nativeType: string,
  others: readonly ExistingColumn[],
): Promise<ExistingColumn> {
  const names = distinctNames([...others.map(({ name }) => name), "geometry"], (name) => name.toLowerCase());
  const column = { name: names.at(-1) ?? "geometry", type: "geometry", nativeType } as const;
  const type = SHAPES[nativeType];
  if (!type) return { ...column, geometry: { type: "Geometry" }, readOnly: true };
  const dimensions: Dimensions = `XY${layer.hasZ ? "Z" : ""}${layer.hasM ? "M" : ""}`;
  return { ...column, geometry: { type, dimensions, crs: await crsOf(layer) }, overridesCrs: true };
}

/** A code that is not known is stated all the same, so that no shape is loaded into a system that is not its own. */
async function crsOf(layer: Layer): Promise<string | undefined> {
  const { latestWkid, wkid, wkt } = spatialReferenceOf(layer) ?? {};
  const spellings = [latestWkid, wkid, wkt].filter(Boolean).map(String);
  for (const spelling of spellings) {
    const crs = await resolveCrs(spelling).catch(() => undefined);
    if (crs) return crs.code ?? crs.definition;
  }
  return spellings[0];
}
