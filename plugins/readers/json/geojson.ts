import { toJson, type Value } from "#core";
import { dig } from "./objects.js";

export const WGS84 = "EPSG:4326";

/** The code in the `crs` member of GeoJSON's 2008 edition. What cannot be made out is kept, for the look-up to refuse. */
export function crsOfGeoJson(crs: Value | undefined): string | undefined {
  if (crs === undefined || crs === null) return undefined;
  const code = dig(crs, "properties", "code");
  const name = dig(crs, "properties", "name") ?? dig(crs, "properties", "urn") ?? dig(crs, "properties", "href") ?? crs;
  if (typeof code === "number" || typeof code === "string") return `EPSG:${code}`;
  if (typeof name !== "string") return toJson(name);
  if (/[:/]CRS:?84h?$/i.test(name)) return WGS84;
  const match = /\b(EPSG|ESRI)(?:[:/][\d.]*[:/]|[:/]|\.xml#)(\d+)(?:\/\w*\/?)?$/i.exec(name);
  return match ? `${match[1]?.toUpperCase()}:${match[2]}` : name;
}
