import { Ajv, type Options } from "ajv";
import { Ajv2019 } from "ajv/dist/2019.js";
import { Ajv2020 } from "ajv/dist/2020.js";
import type { Cell } from "../contracts/values.js";
import { toJson } from "../json.js";
import { ValueProblem } from "./converter.js";
import { compilePattern } from "./pattern.js";

/** Keeps a schema's patterns from hanging a load, like any other. Ajv tells patterns apart by their text. */
function boundedRegExp(pattern: string): { test(text: string): boolean; toString(): string } {
  const compiled = compilePattern(pattern);
  return { test: (text) => compiled.test(text), toString: () => pattern };
}

const OPTIONS: Options = {
  strict: false,
  logger: false,
  validateFormats: false,
  ownProperties: true,
  multipleOfPrecision: 9,
  code: { regExp: Object.assign(boundedRegExp, { code: "boundedRegExp" }) },
};

/** A schema that names no draft is read as the newest one in which it is valid. */
function validatorFor(draft: string, schema: object): Ajv {
  if (draft.includes("2019-09")) return new Ajv2019(OPTIONS);
  const newest = draft.includes("draft-0") ? undefined : new Ajv2020(OPTIONS);
  return newest?.validateSchema(schema) ? newest : new Ajv(OPTIONS);
}

/** Throws if the schema is not valid. */
export function compileJsonSchema(schema: object): (cell: Cell) => ValueProblem | undefined {
  const body = { ...schema, $schema: undefined, $async: false };
  const validate = validatorFor("$schema" in schema ? String(schema.$schema) : "", body).compile(body);
  return (cell) => {
    if (validate(JSON.parse(toJson(cell)))) return undefined;
    const [error] = validate.errors ?? [];
    const reason = `${error?.instancePath || "it"} ${error?.message}`;
    return new ValueProblem("schema-mismatch", `does not fit the field's JSON Schema: ${reason}`);
  };
}
