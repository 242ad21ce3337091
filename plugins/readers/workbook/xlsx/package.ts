// The small XML parts of a workbook, and the relationships that lead from one to another.

import { createRequire } from "node:module";
import { posix } from "node:path";
import { isValueRecord, type Limits, limitExceeded, messageOf, type Source, type ValueRecord } from "#core";
import { damaged } from "../errors.js";
import { textBetween } from "./content.js";
import { utf8Chunks } from "./pieces.js";

// Its CommonJS build is one file, and loads in a fraction of the time that its modules take.
const { XMLParser }: typeof import("fast-xml-parser") = createRequire(import.meta.url)("fast-xml-parser");

/** Parsing a part whole takes about this many times its size in memory. */
const PARSED_SIZE = 8;

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "@",
  removeNSPrefix: true,
  parseTagValue: false,
  parseAttributeValue: false,
  processEntities: false,
  trimValues: false,
  // These can fill megabytes, so they are kept as text.
  stopNodes: ["*.definedNames", "*.cellStyles", "*.cellStyleXfs", "*.dxfs", "*.fonts", "*.fills", "*.borders"],
});

export interface Relationship {
  readonly id: string | undefined;
  /** The last word of its type, which is the same in transitional and strict workbooks. */
  readonly type: string;
  readonly path: string;
}

export class Package {
  readonly #parts: ReadonlyMap<string, Source>;

  constructor(
    members: ReadonlyMap<string, Source>,
    private readonly limits: Limits,
  ) {
    this.#parts = new Map([...members].map(([path, part]) => [normalPath(path), part]));
  }

  part(path: string): Source | undefined {
    return this.#parts.get(normalPath(path));
  }

  /** The root element of a part, or undefined if there is no such part. */
  async parse(path: string, root: string): Promise<ValueRecord | undefined> {
    const part = this.part(path);
    if (!part) return undefined;
    if (part.size * PARSED_SIZE > this.limits["max-buffered-size"])
      throw limitExceeded(this.limits, "max-buffered-size");
    const chunks: Buffer[] = [];
    for await (const chunk of utf8Chunks(part)) chunks.push(chunk);
    try {
      const document: ValueRecord = parser.parse(Buffer.concat(chunks).toString().trim(), true);
      return children(document, root)[0];
    } catch (error) {
      throw damaged(`${path}: ${messageOf(error)}`);
    }
  }

  /** The relationships of the part at `path`; the empty path stands for the package itself. */
  async relationships(path: string): Promise<Relationship[]> {
    const folder = posix.dirname(path);
    const root = await this.parse(posix.join(folder, "_rels", `${posix.basename(path)}.rels`), "Relationships");
    return children(root, "Relationship").map((element) => {
      const target = (attribute(element, "Target") ?? "").replaceAll("\\", "/");
      return {
        id: attribute(element, "Id"),
        type: posix.basename(attribute(element, "Type") ?? ""),
        path: target.startsWith("/") ? target.slice(1) : posix.join(folder, target),
      };
    });
  }
}

export function pathOf(relationships: readonly Relationship[], type: string): string | undefined {
  return relationships.find((relationship) => relationship.type === type)?.path;
}

/** The elements that a path of names leads to. */
export function children(element: ValueRecord | undefined, ...names: string[]): ValueRecord[] {
  let found = element ? [element] : [];
  for (const name of names) {
    // An element with no attributes and no children is parsed as text, and must still be counted.
    found = found.flatMap((parent) => [parent[name] ?? []].flat()).map((child) => (isValueRecord(child) ? child : {}));
  }
  return found;
}

export function attribute(element: ValueRecord | undefined, name: string): string | undefined {
  const value = element?.[`@${name}`];
  if (typeof value !== "string") return undefined;
  const bytes = Buffer.from(value);
  return textBetween(bytes, 0, bytes.length);
}

/** Part names are compared without regard to letter case. */
function normalPath(path: string): string {
  return path.replaceAll("\\", "/").replaceAll("%20", " ").toLowerCase();
}
