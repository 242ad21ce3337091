import { XMLParser } from "fast-xml-parser";
import { type Cell, type Dimensions, type ExistingColumn, type GeometryType, resolveCrs } from "#core";
import { shortestFloat32 } from "../../shared/sql/index.js";
import { unsupportedTable } from "./errors.js";
import type { Gdal } from "./gdal.js";
import type { Grid } from "./grid.js";
import { type Field, type Kind, type Layer, nativeColumn } from "./layer.js";
import { readRecords } from "./records.js";

interface FieldInfo {
  readonly name: string;
  readonly type: string;
  readonly subType?: string;
  readonly nullable: boolean;
  readonly width?: number;
  readonly defaultValue?: string;
  readonly domainName?: string;
}

interface Domain {
  readonly codedValues?: Readonly<Record<string, unknown>>;
  readonly minValue?: number;
  readonly maxValue?: number;
}

/** What ogrinfo says of one table. */
interface Info {
  readonly layers: readonly [
    {
      readonly featureCount: number;
      readonly fidColumnName: string;
      readonly fields: readonly FieldInfo[];
      readonly geometryFields: readonly FieldInfo[];
    },
  ];
  readonly domains?: Readonly<Record<string, Domain>>;
}

type Elements = Readonly<Record<string, string | undefined>>;

/** The table's XML in the geodatabase's catalog, for what GDAL does not pass on. */
interface Definition {
  readonly AliasName?: string;
  readonly FeatureType?: string;
  readonly ShapeType?: string;
  readonly IsTimeInUTC?: string;
  readonly GlobalIDFieldName?: string;
  readonly SubtypeFieldName?: string;
  readonly SpatialReference?: Elements;
  readonly GPFieldInfoExs?: { readonly GPFieldInfoEx?: readonly Elements[] };
  /** An empty element is an empty string. */
  readonly ControllerMemberships?: object | "";
}

const KINDS: Readonly<Record<string, Kind>> = {
  esriFieldTypeGUID: "Guid",
  esriFieldTypeGlobalID: "Global ID",
  Int16: "Short",
  Float32: "Float",
  Integer: "Long",
  Real: "Double",
  DateTime: "Date",
  Binary: "Blob",
};

/** A table as the geodatabase itself describes it. */
export async function describeLayer(gdal: Gdal, path: string, name: string): Promise<Layer> {
  const { layers, domains } = await gdal.info<Info>(path, "-so", name);
  const [{ featureCount, fidColumnName, fields, geometryFields }] = layers;
  const definition = await readDefinition(gdal, path, name);
  assertPlain(definition, name);
  const id: Field = { name: fidColumnName, kind: "Object ID", column: nativeColumn(fidColumnName, "Object ID") };
  // Each subtype has domains of its own, which GDAL does not tell.
  const attributes = fields.map((info) => attribute(info, definition, definition.SubtypeFieldName ? {} : domains));
  const shapes = await Promise.all(geometryFields.map((info) => shape(info, definition.SpatialReference ?? {})));
  return {
    name,
    alias: definition.AliasName,
    fields: [id, ...attributes, ...shapes],
    primaryKey: [id.name],
    uniqueKeys: attributes.filter(({ kind }) => kind === "Global ID").map((field) => [field.name]),
    count: featureCount,
    isUtc: definition.IsTimeInUTC === "true",
  };
}

/** With a condition, GDAL reads each row. Without, it believes the table's header. */
export async function countRows(gdal: Gdal, path: string, name: string, condition?: string): Promise<number> {
  const { layers } = await gdal.info<Info>(path, "-so", ...(condition ? ["-where", condition] : []), name);
  return layers[0].featureCount;
}

async function readDefinition(gdal: Gdal, path: string, name: string): Promise<Definition> {
  const [record] = await readRecords(gdal, path, "-sql", `GetLayerDefinition ${name}`);
  const isArray = (tag: string): boolean => tag === "GPFieldInfoEx";
  const root = new XMLParser({ removeNSPrefix: true, parseTagValue: false, isArray }).parse(String(record?.FIELD_1));
  return root.DEFeatureClassInfo ?? root.DETableInfo ?? {};
}

/** ArcGIS keeps more in step with these tables than GDAL knows of. */
function assertPlain(definition: Definition, name: string): void {
  const { FeatureType = "esriFTSimple", ShapeType, ControllerMemberships, GPFieldInfoExs } = definition;
  const obstacles: [unknown, string][] = [
    [FeatureType !== "esriFTSimple", "holds annotation or other features that are not simple"],
    [ShapeType === "esriGeometryMultiPatch", "holds multipatches"],
    [ControllerMemberships, "is part of a topology or a network"],
    [GPFieldInfoExs?.GPFieldInfoEx?.some((field) => field.FieldType === "esriFieldTypeRaster"), "has a raster field"],
  ];
  const reason = obstacles.find(([isThere]) => isThere)?.[1];
  if (reason) throw unsupportedTable(name, reason, "Load into another with --table, and append that one in ArcGIS.");
}

function attribute(info: FieldInfo, definition: Definition, domains: Info["domains"]): Field {
  const { name, defaultValue } = info;
  const entry = definition.GPFieldInfoExs?.GPFieldInfoEx?.find(({ Name }) => Name === name);
  const esriType = name === definition.GlobalIDFieldName ? "esriFieldTypeGlobalID" : entry?.FieldType;
  const kind = KINDS[esriType ?? ""] ?? KINDS[info.subType ?? info.type] ?? "Text";
  const native = nativeColumn(name, kind);
  if (defaultValue?.startsWith("FILEGEODATABASE_SHAPE_")) return { name, kind, column: { ...native, readOnly: true } };
  const isUtc = definition.IsTimeInUTC === "true";
  const column: ExistingColumn = {
    required: !info.nullable,
    ...native,
    ...(kind === "Text" && { maxLength: info.width }),
    ...(defaultValue !== undefined && { hasDefault: true, default: cellOf(defaultValue, kind, isUtc) }),
    ...limitsOf(domains?.[info.domainName ?? ""], kind),
  };
  if (kind !== "Date") return { name, kind, column };
  return { name, kind, column, zone: isUtc ? "utc" : "local", hasFractions: entry?.HighPrecision === "true" };
}

/** GDAL gives a default as an SQL literal. */
function cellOf(literal: string, kind: Kind, isUtc: boolean): Cell {
  if (!literal.startsWith("'")) return kind === "Float" ? shortestFloat32(Number(literal)) : Number(literal);
  const text = literal.slice(1, -1).replaceAll("''", "'");
  if (kind !== "Date") return text;
  const read = Date.parse(`${text.replaceAll("/", "-").replace(" ", "T")}Z`);
  // GDAL 3.8 reads a date before 1970 a second late.
  return new Date(read < 0 ? read - 1000 : read).toISOString().slice(0, 19) + (isUtc ? "Z" : "");
}

function limitsOf(domain: Domain | undefined, kind: Kind): Partial<ExistingColumn> {
  if (!domain || !["Short", "Long", "Float", "Double", "Text"].includes(kind)) return {};
  const { codedValues, minValue: minimum, maxValue: maximum } = domain;
  if (!codedValues) return { minimum, maximum };
  return { enum: Object.keys(codedValues).map((code) => (kind === "Text" ? code : Number(code))) };
}

async function shape({ name, type, nullable }: FieldInfo, reference: Elements): Promise<Field> {
  const flat = type.replace(/Z?M?$/, "");
  const dimensions = `XY${type.slice(flat.length)}` as Dimensions;
  const geometry = { type: flat as GeometryType, dimensions, crs: await crsOf(reference) };
  const axis = (letter: string, scale = letter): Grid["X"] => ({
    origin: Number(reference[`${letter}Origin`]),
    scale: Number(reference[`${scale}Scale`]),
  });
  const grid = { X: axis("X", "XY"), Y: axis("Y", "XY"), Z: axis("Z"), M: axis("M") };
  return { name, kind: "Geometry", grid, column: { ...nativeColumn(name, "Geometry"), required: !nullable, geometry } };
}

async function crsOf({ LatestWKID, WKID, WKT }: Elements): Promise<string | undefined> {
  const number = LatestWKID ?? WKID;
  const listed = number === undefined ? undefined : await resolveCrs(number).catch(() => undefined);
  return listed?.code ?? (WKT || undefined);
}
