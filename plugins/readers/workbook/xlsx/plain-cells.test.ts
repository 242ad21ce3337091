import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { HEADER, read, xlsxOf } from "../workbook.test-support.js";
import { PlainCells } from "./plain-cells.js";

const STRINGS = ["a", "", "é &amp; b", "id", "value"].map((text) => `<si><t>${text}</t></si>`).join("");
/** A date, a time, and a code with leading zeros. */
const FORMATS = [14, 21, "00000"];
const TOP = 500;

const often = (usual, ...odd) => fc.oneof({ weight: 30, arbitrary: usual }, fc.constantFrom(...odd));
const space = fc.constantFrom("", "", "\n", "\r\n  ");
const numeral = often(
  fc.oneof(fc.integer({ min: -5, max: 70_000 }), fc.double({ min: -1e6, max: 1e6, noNaN: true })).map(String),
  ...["", " 7", "1e400", "9007199254740993", "x", "3000000", "60", "&#49;", "0.5", "-0"],
);
const content = fc.oneof(
  fc.tuple(fc.constantFrom("", ' t="n"', ' s="0"', ' s="1"', ' s="2" t="n"', ' s="9"'), numeral),
  fc.tuple(fc.constant(' t="s"'), often(fc.nat(4).map(String), "5", "1.5", "-1")),
  fc.tuple(
    often(fc.constant(' t="b"'), ' t="str"', ' t="e"', ' s="3"', ' t="b" s="1"', " s='1'"),
    often(fc.constantFrom("0", "1"), "2", "true"),
  ),
);
const cell = fc.record({
  content,
  space,
  form: often(
    fc.constantFrom("value", "value", "value", "empty", "absent"),
    "formula",
    "unnamed",
    "misplaced",
    "twice",
  ),
});
const row = fc.record({
  cells: fc.tuple(
    cell,
    cell,
    often(
      fc.constant({ form: "absent" }),
      { form: "empty", content: [""] },
      { form: "value", content: ["", "1"], space: "" },
    ),
  ),
  attributes: often(fc.constantFrom("", ' spans="1:2" hidden="false"'), ' hidden="1"'),
  step: often(fc.constant(1), 0, 2),
});

function cellXml({ form, content: [attributes, value] = [], space }, column, position) {
  if (form === "absent") return "";
  const name =
    form === "unnamed" ? "" : ` r="${"ABC"[form === "twice" ? 0 : column]}${position + Number(form === "misplaced")}"`;
  if (form === "empty") return `<c${name}${attributes}/>`;
  return `${space}<c${name}${attributes}>${form === "formula" ? "<f>1</f>" : ""}${space}<v>${value}</v>${space}</c>${space}`;
}

/** The fast path is first tried after a full chunk. */
function sheetOf(rows, isMerged) {
  const top = Array.from(
    { length: TOP - 1 },
    (_, index) => `<row r="${index + 2}"><c><v>1</v></c><c><v>2</v></c></row>`,
  );
  let position = TOP;
  const rest = rows.map(({ cells, attributes, step }) => {
    position += step;
    return `<row r="${position}"${attributes}>${cells.map((cell, column) => cellXml(cell, column, position)).join("")}</row>`;
  });
  const after = isMerged ? `<mergeCells><mergeCell ref="A${TOP + 2}:B${TOP + 3}"/></mergeCells>` : "";
  return xlsxOf({ rows: HEADER + top.join("") + rest.join(""), after, strings: STRINGS, formats: FORMATS });
}

const outcomeOf = (bytes) =>
  read(bytes).then(
    ({ records, places, unreadable, warnings }) => [
      records.slice(TOP - 1),
      places.slice(TOP - 1),
      unreadable,
      warnings,
    ],
    (error) => [error.message, error.at],
  );

test("plain cells give what going tag by tag gives", async () => {
  const readRow = vi.spyOn(PlainCells.prototype, "readRow");
  let taken = 0;
  const property = fc.asyncProperty(
    fc.array(row, { minLength: 1, maxLength: 5 }),
    often(fc.constant(false), true, true),
    async (rows, isMerged) => {
      const bytes = await sheetOf(rows, isMerged);
      readRow.mockReset();
      const fast = await outcomeOf(bytes);
      taken += readRow.mock.results.filter(({ value }) => value).length;
      readRow.mockReturnValue(false);
      expect(fast).toEqual(await outcomeOf(bytes));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 400 });
  expect(taken).toBeGreaterThan(400);
}, 60_000);

test("a long string that every row shares does not make one huge batch", async () => {
  const text = "x".repeat(20_000);
  const rows = Array.from({ length: 3000 }, (_, index) => {
    const position = index + 2;
    return `<row r="${position}"><c r="A${position}"><v>1</v></c><c r="B${position}" t="s"><v>0</v></c></row>`;
  });
  const readRow = vi.spyOn(PlainCells.prototype, "readRow").mockReset();
  const { records } = await read(await xlsxOf({ rows: HEADER + rows.join(""), strings: `<si><t>${text}</t></si>` }));
  expect(records.filter(({ value }) => value === text)).toHaveLength(3000);
  const indexes = readRow.mock.calls.map(([, , index]) => index);
  expect(Math.max(...indexes)).toBeGreaterThan(0);
  expect(Math.max(...indexes)).toBeLessThan(100);
});
