import type { ModelDefinition } from "../model/definition.js";

const WORDS = /^[\p{L}_][\p{L}\p{N}_ -]*$/u;
/** Tools that still read YAML 1.1 take these for booleans. */
const OLD_BOOLEAN = /^(?:y|n|yes|no|on|off)$/i;

/** A model as YAML, with one line for each field, under the comments that are given for its name. */
export async function printModel(
  definition: ModelDefinition,
  comments?: ReadonlyMap<string, readonly string[]>,
): Promise<string> {
  const { Document, isMap, visit } = await import("yaml");
  const document = new Document(definition, { aliasDuplicateObjects: false });
  visit(document, {
    Collection(_role, node): void {
      node.flow = node !== document.contents && node !== document.get("fields");
    },
    Scalar(role, node): void {
      if (role === "key" || typeof node.value !== "string") return;
      if (!WORDS.test(node.value) || OLD_BOOLEAN.test(node.value)) node.type = "QUOTE_DOUBLE";
    },
  });
  for (const [index, { name }] of definition.fields.entries()) {
    const node = document.getIn(["fields", index]);
    const lines = comments?.get(name)?.map((comment) => ` ${comment}`);
    if (lines?.length && isMap(node)) node.commentBefore = lines.join("\n");
  }
  return document.toString({ lineWidth: 0, doubleQuotedAsJSON: true });
}
