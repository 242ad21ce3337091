import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { describe, expect, it } from "vitest";
import { GROUP_RULES } from "./checks.js";
import { FIELD_TYPES } from "./field-types.js";
import { CONSTRAINT_KEYS, FIELD_KEYS, MODEL_KEYS, modelRule } from "./grammar.js";
import { ModelProblems } from "./problems.js";

const schema = JSON.parse(readFileSync(new URL("../../model.schema.json", import.meta.url), "utf8"));
const validate = new Ajv({ allowUnionTypes: true }).compile(schema);

function fitsGrammar(model) {
  const problems = new ModelProblems();
  modelRule(model, [], problems);
  return !problems.hasFailed([]);
}

const WORDS = ["", "a", "trim", "increment", "equal", "ignore", "date", "geometry"];
const MAPPINGS = [
  {},
  { into: "a" },
  { x: "a", y: "b" },
  { x: "a" },
  { x: "a", y: "b", w: "c" },
  { name: "a" },
  { value: "a", label: "b" },
  { exactlyOneOf: ["a", "b"] },
  { exactlyOneOf: "a" },
  { fields: "a", reference: { resource: "", fields: ["b"] } },
  { fields: "a", reference: {} },
];
const SINGLES = [...WORDS, ...MAPPINGS, true, -1, 0, 1, [], ["a"]];
const PROBES = [...SINGLES, ...SINGLES.map((probe) => [probe])];

describe("model.schema.json", () => {
  const { field, constraints } = schema.definitions;

  it.each([
    ["model keys", Object.keys(schema.properties), MODEL_KEYS],
    ["field keys", Object.keys(field.properties), FIELD_KEYS],
    ["constraints", Object.keys(constraints.properties), CONSTRAINT_KEYS],
    ["types", field.properties.type.enum, FIELD_TYPES],
    ["checks", Object.keys(schema.properties.checks.items.properties), Object.keys(GROUP_RULES)],
  ])("has the checker's %s", (_what, inSchema, inChecker) => {
    expect(inSchema.toSorted()).toEqual(inChecker.toSorted());
  });

  it("takes and refuses the same values as the checker, under every key", () => {
    const models = PROBES.flatMap((probe) => [
      ...MODEL_KEYS.map((key) => ({ fields: [{ name: "a" }], [key]: probe })),
      ...FIELD_KEYS.map((key) => ({ fields: [{ name: "a", [key]: probe }] })),
      ...CONSTRAINT_KEYS.map((key) => ({ fields: [{ name: "a", constraints: { [key]: probe } }] })),
    ]);
    expect(models.filter((model) => validate(model) !== fitsGrammar(model))).toEqual([]);
    expect(new Set(models.map(fitsGrammar))).toEqual(new Set([true, false]));
  });
});
