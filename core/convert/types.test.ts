import { ExactNumber, TemporalValue } from "../contracts/values.js";
import { AMBIGUOUS, INEXACT, rejected, testCases, WRONG } from "./field.test-support.js";

const UUID = "123e4567-e89b-12d3-a456-426614174000";
const POINT = { type: "Point", coordinates: [1, 2] };
const cyclic: unknown[] = [];
cyclic.push(cyclic);

const cents = {
  name: "cents",
  storedAs: "integer",
  parse(value) {
    if (value === "free") throw new Error("it has no price");
    return Number(value) * 100;
  },
} as const;

testCases([
  [
    { type: "string" },
    [
      [" a ", " a "],
      ["NA", "NA"],
      ["", null],
      [undefined, null],
      [731, "731"],
      [1e-7, "0.0000001"],
      [true, "true"],
      [2n ** 70n, "1180591620717411303424"],
      [new TemporalValue("2026-05-03"), "2026-05-03"],
      [new Date(0), "1970-01-01T00:00:00Z"],
      [{ a: [1n] }, '{"a":[1]}'],
      ["😀", "😀"],
      ["\ud83d", WRONG],
      [new Set([1]), WRONG],
      [cyclic, WRONG],
    ],
  ],
  [
    { type: "string" },
    [
      [9245.549999999999, "9245.55"],
      [4111111111111110, INEXACT],
    ],
    { noisyNumbers: true },
  ],
  [
    { type: "any" },
    [
      ["007", "007"],
      [1.5, "1.5"],
      [[1, "a"], '[1,"a"]'],
    ],
  ],
  [
    { type: "string", format: "email" },
    [
      [" o'neil+x@bücher.example ", "o'neil+x@bücher.example"],
      ["a@b", WRONG],
      ["a b@c.example", WRONG],
      ["a..b@c.example", WRONG],
      ["a@b@c.example", WRONG],
    ],
  ],
  [
    { type: "string", format: "uri" },
    [
      ["urn:isbn:0451450523", "urn:isbn:0451450523"],
      ["example.org", WRONG],
      ["https://a b", WRONG],
    ],
  ],
  [
    { type: "string", format: "uuid" },
    [
      [UUID, UUID],
      [`{${UUID}}`, `{${UUID}}`],
      [UUID.slice(1), WRONG],
    ],
  ],
  [
    { type: "string", format: "binary" },
    [
      ["aGk=", Buffer.from("hi")],
      ["aG\r\nk", Buffer.from("hi")],
      ["-_8=", Buffer.from([251, 255])],
      [Uint8Array.of(1), Uint8Array.of(1)],
      ["aGk=aGk=", WRONG],
      ["a*k=", WRONG],
      ["a", WRONG],
    ],
  ],
  [
    { type: "boolean" },
    [
      ["true", true],
      [" Yes ", true],
      ["Y", true],
      ["t", true],
      [1, true],
      ["FALSE", false],
      ["n", false],
      [0, false],
      [false, false],
      [2, WRONG],
      ["maybe", WRONG],
    ],
  ],
  [
    { type: "boolean", trueValues: ["ja"], falseValues: ["nein"] },
    [
      ["ja", true],
      ["nein", false],
      [true, true],
      ["JA", WRONG],
      ["true", WRONG],
    ],
  ],
  [
    { type: "boolean", trueValues: ["0"] },
    [
      ["0", true],
      [0, true],
      ["false", false],
      ["1", WRONG],
    ],
  ],
  [
    { type: "object" },
    [
      ['{"a":{"b":[1.5,"]\\"",null]}}', { a: { b: [1.5, ']"', null] } }],
      [{ a: 1 }, { a: 1 }],
      ['{"a":9007199254740993}', { a: new ExactNumber("9007199254740993") }],
      ['{"__proto__":1}', JSON.parse('{"__proto__":1}')],
      ['{"a":1,"a":2}', INEXACT],
      ['{"\\ud800":1}', WRONG],
      ["[]", WRONG],
      ["null", WRONG],
      ["{a:1}", WRONG],
    ],
  ],
  [
    { type: "array" },
    [
      ["[]", []],
      ["[1e999]", [new ExactNumber("1e999")]],
      ["{}", WRONG],
      ["[".repeat(5000) + "]".repeat(5000), WRONG],
    ],
  ],
  [
    { type: "list" },
    [
      ["a, b,,c", ["a", "b", "", "c"]],
      ["a", ["a"]],
      [5, ["5"]],
      [
        ["a,b", " c", null],
        ["a,b", " c", null],
      ],
      [[["a"]], WRONG],
      [{ a: 1 }, WRONG],
    ],
  ],
  [
    { type: "list", itemType: "number" },
    [
      ["1.234,2", [1.234, 2]],
      ["1,x", WRONG],
      ["1,,2", WRONG],
    ],
  ],
  [
    { type: "list", itemType: "number", delimiter: ";" },
    [
      ["1,234;2,5", [1.234, 2.5]],
      ["1,234;2", AMBIGUOUS],
    ],
  ],
  [{ type: "list", itemType: "date" }, [["2026-05-03,4 May 2026", ["2026-05-03", "2026-05-04"]]]],
  [
    { type: "geopoint" },
    [
      ["90.50, 45.50", "90.5,45.5"],
      ["45,91", WRONG],
      ["1,5,2,5", WRONG],
      ["1,", WRONG],
    ],
  ],
  [
    { type: "geopoint", format: "array" },
    [
      ["[90.5, 45.5]", "90.5,45.5"],
      [[1, 2], "1,2"],
      [[1, 2, 3], WRONG],
      [[null, 1], WRONG],
    ],
  ],
  [
    { type: "geopoint", format: "object" },
    [
      ['{"lat":2,"lon":1}', "1,2"],
      [{ lon: 1, lat: 2, z: 3 }, WRONG],
    ],
  ],
  [
    { type: "geojson" },
    [
      [JSON.stringify(POINT), POINT],
      [
        { type: "Feature", geometry: null },
        { type: "Feature", geometry: null },
      ],
      [{ type: "Polygon", coordinates: [1, 2] }, WRONG],
      [{ type: "FeatureCollection", features: [POINT] }, WRONG],
    ],
  ],
  [
    { type: "geojson", format: "topojson" },
    [
      ['{"type":"Topology","objects":{},"arcs":[]}', { type: "Topology", objects: {}, arcs: [] }],
      [POINT, WRONG],
    ],
  ],
  [
    { type: cents, constraints: { maximum: 5 } },
    [
      ["1.5", 150],
      ["", null],
      ["free", WRONG],
      ["0.001", WRONG],
      ["6", rejected("too-large")],
    ],
  ],
  [
    { type: "integer", missingValues: ["NA", "-999.0", "00"] },
    [
      [" NA", null],
      [-999, null],
      ["00", null],
      [0, 0],
      ["", null],
      ["na", WRONG],
    ],
  ],
  [
    { type: "string", missingValues: ["-1"] },
    [
      ["", ""],
      ["-1", null],
      [-1, null],
      [" -1", " -1"],
    ],
  ],
  [
    { type: "date", format: "%d/%m/%Y", default: "2026-05-03", constraints: { required: true } },
    [
      ["", "2026-05-03"],
      [undefined, "2026-05-03"],
      ["x", WRONG],
    ],
  ],
  [{ type: "number", default: "1.234" }, [[null, 1.234]], { decimal: "comma" }],
  [
    { type: "string", transform: ["trim", "upper"], constraints: { enum: ["A", "TRUE"] } },
    [
      [" a ", "A"],
      [true, "TRUE"],
      ["  ", null],
    ],
  ],
  [
    { type: "integer", transform: [(value) => JSON.parse(value).id] },
    [
      ['{"id":"7"}', 7],
      ["{}", rejected("transform-failed")],
      ['{"id":null}', null],
      ["", null],
      ["{", rejected("transform-failed")],
    ],
  ],
]);
