import { expect, test } from "vitest";
import { withDetails } from "./column-details.js";

test.each([
  ["integer", 'CHECK ("a" >= -5 AND (a <= 9))', { minimum: -5, maximum: 9 }],
  ["integer", "check (b > 1 and a between 1 and 3)", { minimum: 1, maximum: 3 }],
  ["integer", "CHECK (((a >= '-5'::integer) AND (b <= 9)))", { minimum: -5 }],
  ["string", "CHECK (a = 'it''s' OR a = ')')", { enum: ["it's", ")"] }],
  ["string", "CHECK (((a)::text = ANY ((ARRAY['x'::character varying, ','::text])::text[])))", { enum: ["x", ","] }],
  ["string", "CHECK (length(a) >= 2) CHECK (octet_length(a) <= 9)", { minLength: 2 }],
  ["integer", "CHECK (b = 1 OR b = 2 AND a >= 1)", {}],
  ["integer", "CHECK (a >= 1 + b) CHECK (a NOT IN (1)) CHECK (NOT (a <= 1)) CHECK (a IN (1, b))", {}],
  ["integer", "CHECK (CASE WHEN b AND a >= 1 AND c THEN 1 END)", {}],
  ["integer", "b DEFAULT 'CHECK (a >= 1)' /* CHECK (a <= 1) */", {}],
])("the %s column of %s has %j", (type, sql, limits) => {
  expect(withDetails([{ name: "a", type }], { checks: sql, defaults: [] })).toEqual([{ name: "a", type, ...limits }]);
});

test("MySQL's text has backslash escapes", () => {
  const sql = String.raw`CHECK (a in (_utf8mb4'it\'s','\\'))`;
  expect(
    withDetails([{ name: "a", type: "string" }], { checks: sql, defaults: [], hasBackslashEscapes: true })[0].enum,
  ).toEqual(["it's", "\\"]);
});
