import { type Batch, type DeclaredTypes, distinctNames, type Part, type ReadContext, type Source } from "#core";
import { childNamed, childText, type Feature, layerBatches, type ParsedElement, parseDocument } from "../xml/index.js";
import { descriptionReader } from "./description.js";
import { featureOf, fieldTypes } from "./placemark.js";

const CONTAINERS = new Set(["kml", "Document", "Folder"]);
const KML = {
  name: "KML",
  roots: [...CONTAINERS, "Placemark"],
  records: ["Placemark", "Style", "StyleMap"],
  markup: ["description", "value", "SimpleData"],
};

interface Layer {
  readonly name: string;
  readonly placemarks: ParsedElement[];
}

/** What the documents of one file hold. */
interface Contents {
  readonly layers: Layer[];
  readonly schemas: Map<string, DeclaredTypes>;
  /** Overlays and links, which are not read. */
  readonly others: Set<string>;
}

/** As in GDAL, each folder or document that has placemarks of its own is a layer. */
export async function open(source: Source, context: ReadContext): Promise<Part[]> {
  const documents = await documentsOf(source);
  const contents: Contents = { layers: [], schemas: new Map(), others: new Set() };
  for (const document of documents.values()) {
    const root = await parseDocument(document, context, KML);
    if (root) gather(inContainer(root), contents, documents);
  }
  const { schemas, others } = contents;
  const filled = contents.layers.filter(({ placemarks }) => placemarks.length > 0);
  const layers = filled.length > 0 ? filled : contents.layers.slice(-1);
  const names = distinctNames(layers.map(({ name }) => name));
  return layers.map(({ name, placemarks }, index) => {
    async function* read(readContext: ReadContext): AsyncGenerator<Batch> {
      const fieldsIn = await descriptionReader(readContext);
      yield* layerBatches(function* (leftOut): Generator<Feature> {
        for (const other of others) leftOut.add(other);
        for (const placemark of placemarks) yield featureOf(placemark, { layer: name, schemas, leftOut, fieldsIn });
      }, readContext);
    }
    return { name: names[index], read };
  });
}

/** All the documents of a KMZ by their paths, the main one first; or else the file itself. */
async function documentsOf(source: Source): Promise<Map<string, Source>> {
  if ((await source.slice(0, 2)).toString("latin1") !== "PK") return new Map([["doc.kml", source]]);
  const members = [...(await source.members())].filter(
    ([path]) => /\.kml$/i.test(path) && !path.startsWith("__MACOSX/"),
  );
  return new Map(members.sort(([a], [b]) => Number(b === "doc.kml") - Number(a === "doc.kml")));
}

function inContainer(root: ParsedElement): ParsedElement {
  if (CONTAINERS.has(root.name)) return root;
  return { name: "kml", attributes: {}, content: () => ({ children: [root], text: null }) };
}

function gather(container: ParsedElement, contents: Contents, documents: ReadonlyMap<string, Source>): void {
  const { children } = container.content();
  const name = childText(children, "name")?.trim() || container.attributes.id || container.name;
  const layer: Layer = { name, placemarks: [] };
  contents.layers.push(layer);
  for (const child of children) {
    if (child.name === "Placemark") layer.placemarks.push(child);
    else if (CONTAINERS.has(child.name)) gather(child, contents, documents);
    else if (child.name === "Schema") {
      for (const key of [child.attributes.name, child.attributes.id])
        contents.schemas.set(key ?? "", fieldTypes(child));
    } else if (child.name === "NetworkLink") {
      if (!documents.has(targetOf(child))) contents.others.add("NetworkLink (links are never followed)");
    } else if (/Overlay$|^(?:ExtendedData|TimeStamp|TimeSpan|NetworkLinkControl)$/.test(child.name)) {
      contents.others.add(`${container.name}.${child.name}`);
    }
  }
}

function targetOf(networkLink: ParsedElement): string {
  const { children } = networkLink.content();
  const href = childText([...childNamed(children, "Link"), ...childNamed(children, "Url")], "href");
  return href?.trim() ?? "";
}
