import { rejected, testCases } from "./field.test-support.js";

const SMALL = rejected("too-small");
const LARGE = rejected("too-large");
const SHORT = rejected("too-short");
const LONG = rejected("too-long");
const UNLISTED = rejected("not-allowed");
const MISMATCH = rejected("pattern-mismatch");
const OFF_SCHEMA = rejected("schema-mismatch");

testCases([
  [
    { type: "integer", constraints: { required: true } },
    [
      ["0", 0],
      [" ", rejected("required")],
      [undefined, rejected("required")],
    ],
  ],
  [
    { type: "string", constraints: { minLength: 2, maxLength: 3 } },
    [
      ["ab", "ab"],
      ["😀😀😀", "😀😀😀"],
      ["😀", SHORT],
      ["abcd", LONG],
      ["", null],
    ],
  ],
  [
    { type: "string", format: "binary", constraints: { maxLength: 2 } },
    [
      ["aGk=", Buffer.from("hi")],
      ["aGlp", LONG],
    ],
  ],
  [
    { type: "list", constraints: { minLength: 2 } },
    [
      ["a,b", ["a", "b"]],
      ["abc", SHORT],
    ],
  ],
  [
    { type: "object", constraints: { maxLength: 1 } },
    [
      [{ length: 9 }, { length: 9 }],
      [{ a: 1, b: 2 }, LONG],
    ],
  ],
  [
    { type: "integer", constraints: { minimum: 0, maximum: "9007199254740993" } },
    [
      ["0", 0],
      ["-1", SMALL],
      ["9007199254740993", 9007199254740993n],
      ["9007199254740994", LARGE],
    ],
  ],
  [
    { type: "number", constraints: { exclusiveMinimum: 0, exclusiveMaximum: 1 } },
    [
      ["0.5", 0.5],
      ["0", SMALL],
      [1, LARGE],
      ["NaN", SMALL],
    ],
  ],
  [
    { type: "decimal", precision: 3, scale: 1, constraints: { minimum: 9, exclusiveMaximum: 100 } },
    [
      ["10", "10.0"],
      ["99.9", "99.9"],
      ["8.9", SMALL],
    ],
  ],
  [
    { type: "decimal", constraints: { maximum: 0.1 } },
    [
      ["0.1", "0.1"],
      ["0.10000000000000000001", LARGE],
    ],
  ],
  [
    { type: "date", format: "%d/%m/%Y", constraints: { minimum: "02/01/2026", maximum: "2026-12-31" } },
    [
      ["02/01/2026", "2026-01-02"],
      ["01/01/2026", SMALL],
      ["01/01/2027", LARGE],
    ],
  ],
  [
    { type: "datetime", constraints: { maximum: "2026-05-03T10:00:00Z" } },
    [
      ["2026-05-03T12:00:00+02:00", "2026-05-03T12:00:00+02:00"],
      ["2026-05-03T09:00:00-02:00", LARGE],
      ["2026-05-03T10:00:00.0000001Z", LARGE],
    ],
  ],
  [
    { type: "time", constraints: { exclusiveMinimum: "9:00" } },
    [
      ["09:00:00.1", "09:00:00.1"],
      ["09:00", SMALL],
    ],
  ],
  [
    { type: "year", constraints: { minimum: 2000 } },
    [
      ["2000", 2000],
      ["1999", SMALL],
    ],
  ],
  [
    { type: "yearmonth", constraints: { maximum: "2026-05" } },
    [
      ["2026-05", "2026-05"],
      ["10/2026", LARGE],
    ],
  ],
  [
    { type: "duration", constraints: { maximum: "P1M" } },
    [
      ["PT100H", "PT100H"],
      ["P32D", LARGE],
      ["P30D", LARGE],
    ],
  ],
  [
    { type: "string", constraints: { enum: ["a", 1] } },
    [
      ["a", "a"],
      [1, "1"],
      ["A", UNLISTED],
    ],
  ],
  [
    { type: "decimal", scale: 2, constraints: { enum: [1.5] } },
    [
      ["1,5", "1.50"],
      ["1.51", UNLISTED],
    ],
  ],
  [
    { type: "datetime", constraints: { enum: ["2026-05-03T10:00:00Z"] } },
    [["2026-05-03T11:00:00+01:00", "2026-05-03T11:00:00+01:00"]],
  ],
  [
    { type: "object", constraints: { enum: [{ a: 1, b: 2 }] } },
    [
      ['{"b":2,"a":1}', { a: 1, b: 2 }],
      [{ a: 1 }, UNLISTED],
    ],
  ],
  [
    { type: "integer", categories: [{ value: 0, label: "no" }, { value: 1 }] },
    [
      ["00", 0],
      [1, 1],
      ["2", UNLISTED],
    ],
  ],
  [
    { type: "string", constraints: { pattern: "a|b\\d" } },
    [
      ["b1", "b1"],
      ["ab1", MISMATCH],
      ["a\n", MISMATCH],
    ],
  ],
  [
    { type: "string", constraints: { pattern: "^\\w+[\\s\\u00b7]\\i\\c*$" } },
    [
      ["São·a-1", "São·a-1"],
      ["São 1", MISMATCH],
    ],
  ],
  [{ type: "string", constraints: { pattern: "(a+)+b" } }, [["a".repeat(50_000), MISMATCH]]],
  [
    {
      type: "object",
      constraints: {
        jsonSchema: { properties: { n: { type: "integer" }, a: { pattern: "(a+)+b" }, b: { pattern: "x" } } },
      },
    },
    [
      [
        { n: 2n ** 60n, b: "axa" },
        { n: 2n ** 60n, b: "axa" },
      ],
      [{ n: "1" }, OFF_SCHEMA],
      [{ a: "a".repeat(5000) }, OFF_SCHEMA],
    ],
  ],
  [
    { type: "array", constraints: { jsonSchema: { items: [{ type: "string" }] } } },
    [
      ['["a",1]', ["a", 1]],
      ["[1]", OFF_SCHEMA],
    ],
  ],
]);
