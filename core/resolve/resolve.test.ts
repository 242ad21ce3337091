import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { scratch } from "../../test/support/cli.js";
import { ExactNumber } from "../contracts/values.js";
import { UsageError } from "../errors.js";
import { defineModel } from "../model/define.js";
import { resolveModel } from "./resolve.js";

const fromFile = (content, name = "model.yaml") => resolveModel(join(scratch({ [name]: content }), name));
const fieldOf = async (yaml) => (await fromFile(`fields:\n  - ${yaml}`)).fields[0];

async function problemsOf(content, name) {
  const error = await fromFile(content, name).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.code).toBe("bad-model");
  return error.problems.map(({ at, message }) => `${at}: ${message}`);
}

describe("a sound model", () => {
  it("has its shorthands spelled out", async () => {
    const model = await resolveModel({
      fields: [
        { name: "id", generated: "increment" },
        { name: "code", type: "string", from: "Kode", transform: "trim", constraints: { unique: true } },
        { name: "note", missingValues: [{ value: "-", label: "not asked" }], constraints: { unique: true } },
      ],
      missingValues: ["", "NA"],
      primaryKey: "code",
      uniqueKeys: [["note"], ["note", "code"]],
    });
    expect(model).toMatchObject({
      fields: [
        { type: "integer", missingValues: ["", "NA"] },
        { from: ["Kode"], transform: ["trim"], constraints: { required: true } },
        { type: "any", missingValues: ["-"] },
      ],
      primaryKey: ["code"],
      uniqueKeys: [["note"], ["note", "code"]],
      unknownFields: "refuse",
      warnings: [],
    });
  });

  it("may be a Table Schema of either version, whose other keys are kept", async () => {
    const published = {
      $schema: "https://datapackage.org/profiles/2.0/tableschema.json",
      title: { en: "Trees", fr: "Arbres" },
      version: 1.1,
      sources: [],
      licenses: [{ name: "CC0-1.0" }],
      fields: [
        { name: "id", type: "integer", format: "default", description: null, unit: "m", note: "x", url: "y" },
        { name: "parent", type: "integer", categories: [{ value: 1, label: "root" }], categoriesOrdered: true },
        { name: "contact", format: "email", rdfType: "http://schema.org/email" },
        { name: "planted", type: "date", format: "fmt:%d/%m/%Y" },
      ],
      fieldsMatch: ["equal"],
      foreignKeys: [
        { fields: "parent", reference: { resource: "", fields: "id" } },
        { fields: ["contact"], reference: { resource: "people", fields: ["email"] } },
      ],
    };
    const model = await fromFile(JSON.stringify(published, null, "\t"), "schema.json");
    expect(model).toMatchObject({
      version: 1.1,
      licenses: published.licenses,
      fields: [{ unit: "m" }, { categories: [{ value: 1 }] }, { type: "string" }, { format: "%d/%m/%Y" }],
      fieldsMatch: "equal",
    });
    const ignored = model.warnings.map(({ message }) => message.split(" ")[0]);
    expect(ignored).toEqual(["sources", "licenses", "fields[0].unit", "fields[0].note", "fields[0].url"]);
    expect(model.foreignKeys).toEqual([
      { columns: ["parent"], references: ["id"] },
      { columns: ["contact"], table: "people", references: ["email"] },
    ]);
  });

  it("is read from UTF-16, by URL, and with anchors merged", async () => {
    const yaml = "\ufefffields:\r\n  - &first { name: å, type: integer }\r\n  - { <<: *first, name: b }\r\n";
    const folder = scratch({ "model.yml": Buffer.from(yaml, "utf16le") });
    const { fields } = await resolveModel(pathToFileURL(join(folder, "model.yml")));
    expect(fields.map(({ name, type }) => `${name} ${type}`)).toEqual(["å integer", "b integer"]);
  });

  it("has a hash that follows its rules and not its comments", async () => {
    const hashOf = async (checks) => (await resolveModel({ fields: [{ name: "a" }], checks })).hash;
    expect((await fromFile("# note\nfields: [{ name: a }]")).hash).toBe(await hashOf(undefined));
    expect(await hashOf([() => "one"])).not.toBe(await hashOf([() => "two"]));
  });
});

describe("what YAML would change", () => {
  it.each([
    ["{ name: 2021, from: 007 }", { name: "2021", from: ["007"] }],
    [
      "{ name: a, type: string, default: 00731, constraints: { enum: [00731, NO, 1.10, true, 0x1F, 1e5] } }",
      { default: "00731", constraints: { enum: ["00731", "NO", "1.10", "true", "0x1F", "1e5"] } },
    ],
    ["{ name: a, missingValues: [-99.0, NULL, .nan] }", { missingValues: ["-99.0", "NULL", ".nan"] }],
    ["{ name: a, type: string, default: NULL }", { default: null }],
    ["{ name: a, type: string, categories: [01, { value: 02 }] }", { categories: ["01", { value: "02" }] }],
    ["{ name: a, type: boolean, trueValues: [1, True, Y], default: false }", { trueValues: ["1", "True", "Y"] }],
    ["{ name: a, type: date, constraints: { minimum: 2020-01-01 } }", { constraints: { minimum: "2020-01-01" } }],
    ["{ name: a, type: list, default: [007] }", { default: ["007"] }],
    [
      "{ name: a, type: integer, constraints: { minimum: 010, maximum: 9223372036854775807 } }",
      { constraints: { minimum: 10, maximum: 9223372036854775807n } },
    ],
    [
      "{ name: a, type: decimal, constraints: { minimum: 0.50, maximum: +99999999999999999.990 } }",
      { constraints: { minimum: 0.5, maximum: new ExactNumber("99999999999999999.99") } },
    ],
  ])("is kept in %s", async (yaml, expected) => {
    expect(await fieldOf(yaml)).toMatchObject(expected);
  });

  it("is kept under a YAML 1.1 directive", async () => {
    const model = await fromFile("%YAML 1.1\n---\nfields: [{ name: NO, type: time, default: 10:15:00 }]");
    expect(model.fields[0]).toMatchObject({ name: "NO", default: "10:15:00" });
  });
});

describe("problems", () => {
  it("are all reported at once, in the order of their lines", async () => {
    const yaml = [
      "primaryKey: [idd]",
      "fields:",
      "  - { name: id, type: int, constraints: { minimum: 1 } }",
      "  - name: size",
      "    type: number",
      "    constraints:",
      "      required: yes",
      "      minimum: 10",
      "      maximum: 9",
      "  - { nmae: x }",
      "  - { name: Size }",
      "  - { name: seen, type: date, default: 2026-02-30 }",
    ];
    expect(await problemsOf(yaml.join("\n"))).toEqual([
      'line 1: primaryKey[0] names "idd", which is not a field. Did you mean "id"?',
      'line 3: fields[0].type cannot be "int". Did you mean "integer"?',
      'line 7: fields[1].constraints.required must be true or false, not "yes".',
      expect.stringMatching(/^line 8: fields\[1\].constraints.minimum leaves no value within the maximum/),
      'line 10: fields[2] needs the key "name".',
      'line 10: fields[2].nmae is ignored. Did you mean "name"?',
      expect.stringMatching(/^line 11: .*"Size" matches the same columns as "size"/),
      expect.stringMatching(/^line 12: fields\[4\].default/),
    ]);
  });

  it.each([
    ["", /the model must be a mapping/],
    ["fields: []", /must not be an empty list/],
    ["fields: [a]", /must be a mapping, such as \{ name/],
    ["resources: []", /data package/],
    ["fields:\n  - name: a\n   type: b", /line 3: .*Check the indentation/],
    ["fields:\n  - name: a\n    name: b", /line 3: map keys must be unique/],
    ["fields:\n  - name: a\n    format: %d", /line 3: .*in quotes/],
    ["fields: &all [*all]", /names no finished anchor/],
    ["fields: [{ name: a }, { name: a }]", /repeats "a"/],
    ["fields: [{ name: a, missingValues: [null] }]", /put it in quotes/],
    ["fields: [{ name: a, transform: uper }]", /Did you mean "upper"/],
    ["fields: [{ name: a, type: string, generated: increment }]", /needs the type integer/],
    ["fields: [{ name: a, type: geometry, crs: 'EPSG:1' }]", /crs: .*not a known coordinate system/],
    ["fields: [{ name: a, type: decimal, precision: 2, scale: 3 }]", /scale is above/],
    ["fields: [{ name: a, constraints: { minLength: 3, maxLength: 2 } }]", /above maxLength/],
    ["fields: [{ name: a, type: number, constraints: { minimum: 1, exclusiveMaximum: 1 } }]", /leaves no value/],
    ["fields: [{ name: a, type: date, constraints: { minimum: 2021-01-01, maximum: 2020-01-01 } }]", /leaves no/],
    ["fields: [{ name: a, type: string, constraints: { pattern: '(' } }]", /constraints.pattern/],
    ["fields: [{ name: a, type: geometry, geometryType: Pointe }]", /geometryType/],
    ["fields: [{ name: a, type: geometry, point: { x: a } }]", /needs the key "y"/],
    ["fields: [{ name: a }]\nuniqueKeys: [a]", /line 2: uniqueKeys\[0\] must be a list/],
    ["fields: [{ name: a }]\nchecks: [{ exactlyOnOf: [a] }]", /Did you mean "exactlyOneOf"/],
    ["fields: [{ name: a }]\nchecks: [{ exactlyOneOf: [a, b] }]", /names "b"/],
    ["fields: [{ name: a }]\nunknownFields: { into: rest }", /names "rest"/],
    ["fields: [{ name: a, type: date }]\nunknownFields: { into: a }", /cannot hold JSON/],
    ["fields: [{ name: a }]\nforeignKeys: [{ fields: a, reference: { resource: t, fields: [x, y] } }]", /as many/],
  ])("include %j", async (yaml, expected) => {
    expect((await problemsOf(yaml))[0]).toMatch(expected);
  });

  it("have their lines in JSON too", async () => {
    const json = JSON.stringify({ fields: [{ name: "a", type: "strng" }] }, null, 2);
    expect(await problemsOf(json, "m.json")).toEqual([
      'line 5: fields[0].type cannot be "strng". Did you mean "string"?',
    ]);
  });

  it("are thrown by defineModel at once", () => {
    expect(() => defineModel({ fields: [{ name: "a", default: new Date() }], primaryKey: "b" })).toThrow(
      expect.objectContaining({ code: "bad-model", message: "the model has 2 mistakes" }),
    );
  });

  it("include a file that is not there", async () => {
    await expect(resolveModel(join(scratch(), "none.yaml"))).rejects.toMatchObject({ code: "model-unreadable" });
  });
});

describe("a key that would be ignored", () => {
  it.each([
    ["{ name: a, required: true }", `It belongs under a field's "constraints".`],
    ["{ name: a, max_length: 3 }", `Did you mean "maxLength", under a field's "constraints"?`],
    ["{ name: a, nullable: false }", `Did you mean "required", under a field's "constraints"?`],
    ["{ name: a, primaryKey: true }", "It belongs at the top of the model."],
    ["{ name: a, constraint: { required: true } }", 'Did you mean "constraints"?'],
    ["{ name: a, tpye: integer }", 'Did you mean "type"?'],
    ["{ name: a, type:integer }", "Put a space after the colon."],
    ["{ name: a, constraints: { min: 1 } }", 'Did you mean "minimum"?'],
    ["{ name: a, constraints: { default: 1 } }", "It belongs on a field."],
    ["{ name: a, constraints: { prime: true } }", "The constraints are required,"],
    ["{ name: a, multiply: 2 }", 'name it "x-multiply"'],
    ["{ name: a, multiply:2 }", "Remove it"],
    ["{ name: a, categories: [{ value: b, lable: c }] }", 'Did you mean "label"?'],
    ["{ name: a, missingValues: [{ value: b, why: c }] }", 'name it "x-why"'],
    ["{ name: a, type: integer, dateOrder: dmy }", "the type is not date"],
    ["{ name: a, type: number, scale: 2 }", "the type is not decimal"],
  ])("gets a warning in %s", async (yaml, advice) => {
    expect((await fromFile(`fields:\n  - ${yaml}`)).warnings).toMatchObject([
      { code: "model-key-ignored", at: "line 2", message: expect.stringContaining(advice) },
    ]);
  });
});

it("warns that arrayItem is not enforced", async () => {
  const { warnings } = await resolveModel({ fields: [{ name: "a", type: "array", arrayItem: { type: "integer" } }] });
  expect(warnings).toMatchObject([{ message: expect.stringContaining("jsonSchema") }]);
});

it("warns of an unknown key at every level, unless it has a prefix, and keeps it in the hash", async () => {
  const withKey = (key) =>
    fromFile(`${key}: 1
fields:
  - name: a
    ${key}: 1
    constraints: { ${key}: 1 }
foreignKeys:
  - ${key}: 1
    fields: a
    reference: { fields: a, ${key}: 1 }`);
  const { warnings, hash } = await withKey("filter");
  expect(warnings.map(({ at }) => at)).toEqual([1, 4, 5, 7, 9].map((line) => `line ${line}`));
  expect(hash).toBe("88a6682dd282bdc164e9d04009313f0668f43e71541deee609ea0300e75b342f");
  for (const key of ["x-filter", "dc:title"]) expect((await withKey(key)).warnings).toEqual([]);
});
