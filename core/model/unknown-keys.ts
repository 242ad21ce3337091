import { distance } from "fastest-levenshtein";
import { nearestName } from "../names.js";

/** What other tools call some of our keys. */
const ALIASES = new Map(
  Object.entries({
    required: ["nullable", "notnull", "optional", "mandatory"],
    minimum: ["min"],
    maximum: ["max"],
    maxLength: ["length"],
    pattern: ["regex", "regexp"],
    enum: ["choices", "values"],
    crs: ["srid", "srs", "epsg"],
    from: ["alias", "aliases"],
    default: ["defaultvalue"],
    generated: ["autoincrement"],
    type: ["datatype"],
    fields: ["columns"],
    name: ["table"],
  }).flatMap(([key, aliases]) => aliases.map((alias) => [alias, key] as const)),
);

/** `x-owner` and `dc:title` say that they are meant for another program. */
const PREFIXED = /^(?:x-|[a-z][\w.-]*:[a-z/])/i;

/** The keys of the other levels of a model, by the words for where each level is. */
type Levels = Readonly<Record<string, readonly string[]>>;

/**
 * What to do about a key that tablift does not use. Undefined for one that is surely meant as a note.
 * @param listing Follows the advice on a key that resembles none of ours.
 */
export function adviceOn(key: string, here: readonly string[], levels: Levels = {}, listing = ""): string | undefined {
  if (here.includes(key)) return undefined;
  const [beforeColon = key] = key.split(":");
  const everyKey = [...here, ...Object.values(levels).flat()];
  if (beforeColon !== key && everyKey.includes(beforeColon)) return "Put a space after the colon.";
  if (PREFIXED.test(key)) return undefined;
  // Frictionless enforces this key, though the standard does not have it.
  if (key === "arrayItem") return "To check the items, use the jsonSchema constraint.";
  const meant = everyKey.includes(key) ? key : likelyKey(key, here, everyKey);
  if (meant === undefined) return `Remove it, or name it "x-${key}" to keep it as a note.${listing}`;
  if (here.includes(meant)) return `Did you mean "${meant}"?`;
  const where = Object.keys(levels).find((level) => levels[level]?.includes(meant));
  return meant === key ? `It belongs ${where}.` : `Did you mean "${meant}", ${where}?`;
}

function likelyKey(key: string, here: readonly string[], everyKey: readonly string[]): string | undefined {
  const word = key.toLowerCase().replace(/[\s_-]/g, "");
  const alias = ALIASES.get(word);
  if (alias !== undefined && everyKey.includes(alias)) return alias;
  const nearest = nearestName(word, everyKey);
  if (nearest === undefined || (word.length > 5 && here.includes(nearest))) return nearest;
  // Two edits turn `note` into `name`, and `sources` into `sourceCrs`. Swapped letters are surely a slip, though.
  const letters = (spelling: string): string => [...spelling.toLowerCase()].sort().join("");
  return distance(word, nearest.toLowerCase()) <= 1 || letters(word) === letters(nearest) ? nearest : undefined;
}
