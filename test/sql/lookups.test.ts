import { check, load } from "tablift";
import { expect, test } from "vitest";
import { csv, inEverySqlStore } from "./databases.js";

const OWNERS = {
  fields: [
    { name: "name", type: "string" },
    { name: "id", type: "integer" },
    { name: "rate", type: "decimal", precision: 30, scale: 4 },
    { name: "share", type: "number" },
    { name: "since", type: "date" },
    { name: "seen", type: "datetime" },
    { name: "active", type: "boolean" },
    { name: "mark", type: "string", format: "binary" },
  ],
};
const ADA = {
  name: "Ada",
  id: 9007199254740993n,
  rate: "12345678901234567890.1250",
  share: 0.1 + 0.2,
  since: "2026-05-13",
  seen: "2026-05-03T10:15:00.125Z",
  active: true,
  mark: Buffer.from([0, 255]),
};
const OTHERS = [{ name: "O'Bo", id: 2 }, { name: "Twin", id: 3 }, { name: "Twin", id: 4 }, { name: "Nil" }];
const byName = (take = "id") => ({ table: "owners", match: "name", take });

inEverySqlStore((store, fresh) => {
  async function withOwners() {
    const { url: to, run } = await fresh();
    await load([ADA, ...OTHERS], { to, table: "owners", model: OWNERS });
    async function tried(input, model, options = {}) {
      const rows = [];
      const onRows = (batch) => rows.push(...batch);
      const { errors } = await check(input, { to, table: "t", model, maxRejects: "all", onRows, ...options });
      return { rows, errors };
    }
    return { to, run, tried };
  }

  test("a cell takes the value of its one row, and none or several reject it", async () => {
    const { to, run } = await withOwners();
    const owner = { name: "owner", type: "integer", extract: "by (.*)", default: "O'Bo", lookup: byName() };
    const model = { fields: [{ name: "n", type: "integer" }, owner] };
    const input = csv(["n,owner", "1,by O'Bo", "2,by Twin", "3,by Zoë 🦊", "4,", "5,by Nil"]);
    const { errors } = await load(input, { to, table: "t", model, maxRejects: "all" });
    expect(errors).toMatchObject([
      { code: "lookup-ambiguous", at: "line 3", value: "by Twin", message: '2 rows of owners have the name "Twin"' },
      { code: "lookup-not-found", at: "line 4", value: "by Zoë 🦊", field: "owner" },
    ]);
    expect((await run("SELECT n FROM t WHERE owner = 2 ORDER BY n")).flat().map(Number)).toEqual([1, 4]);
    expect((await run("SELECT n FROM t WHERE owner IS NULL")).flat().map(Number)).toEqual([5]);
  });

  test("every type is taken exactly, and can be matched as the file spells it", async () => {
    const { tried } = await withOwners();
    const taking = OWNERS.fields.map((field) => ({ ...field, from: "who", lookup: byName(field.name) }));
    const { rows } = await tried(csv(["who", "Ada"]), { fields: taking });
    expect(rows).toEqual([
      Object.values(ADA).with(
        -1,
        expect.toSatisfy((mark) => ADA.mark.equals(mark)),
      ),
    ]);

    const matching = OWNERS.fields.map(({ name }) => ({ name, lookup: { ...byName("name"), match: name } }));
    const cells =
      "Ada,9007199254740993,12345678901234567890.125,0.30000000000000004,13/05/2026,2026-05-03 10:15:00.125Z,yes,AP8=";
    const found = await tried(csv([Object.keys(ADA).join(), cells]), { fields: matching });
    expect(found).toEqual({ rows: [matching.map(() => "Ada")], errors: [] });
  });

  test("constraints, compute, where and keys see the result", async () => {
    const { tried } = await withOwners();
    const model = {
      fields: [
        { name: "twice", type: "integer", compute: "owner * 2" },
        {
          name: "owner",
          type: "integer",
          map: { a: "Ada", b: "O'Bo", c: "O'Bo", d: "Nil" },
          lookup: byName(),
          constraints: { maximum: 9 },
        },
      ],
      where: "owner != null",
      uniqueKeys: [["owner"]],
    };
    const { rows, errors } = await tried(csv(["owner", "a", "b", "c", "d"]), model);
    expect(rows).toEqual([[4, 2]]);
    expect(errors).toMatchObject([
      { code: "too-large", value: "a", message: expect.stringContaining("gives 9007199254740993") },
      { code: "duplicate-key", value: "c" },
    ]);
  });

  test.skipIf(store === "postgres")("keys are compared by the column's own collation", async () => {
    const { run, tried } = await withOwners();
    await run(
      `CREATE TABLE folded (name varchar(9) COLLATE ${store === "mysql" ? "utf8mb4_general_ci" : "NOCASE"}, id int)`,
    );
    await run("INSERT INTO folded VALUES ('ab', 1), ('cd', 2), ('CD', 3)");
    const fields = [{ name: "who", type: "integer", lookup: { ...byName(), table: "folded" } }];
    const { rows, errors } = await tried(csv(["who", "AB", "ab", "cd"]), { fields });
    expect(rows).toEqual([[1], [1]]);
    expect(errors).toMatchObject([{ code: "lookup-ambiguous" }]);
  });

  test("a view is read, for more keys than one query holds", async () => {
    const { run, tried } = await withOwners();
    await run("CREATE VIEW known AS SELECT id, name FROM owners");
    const keys = Array.from({ length: 2100 }, (_, index) => String(2100 - index));
    const model = { fields: [{ name: "who", lookup: { table: "known", match: "ID", take: "name" } }] };
    expect((await tried(csv(["who", ...keys]), model)).rows).toEqual([["Twin"], ["Twin"], ["O'Bo"]]);
  });

  test.each([
    [{ table: "ownres" }, "bad-name", 'Did you mean "owners"?'],
    [{ match: "nane" }, "bad-name", 'Did you mean "name"?'],
    [{ take: "rates" }, "bad-name", 'Did you mean "rate"?'],
    [{ table: "t" }, "unsupported-lookup", "which this load writes"],
  ])("a lookup with %j is refused", async (change, code, words) => {
    const { tried } = await withOwners();
    const model = { fields: [{ name: "who", lookup: { ...byName(), ...change } }] };
    await expect(tried(csv(["who"]), model)).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
  });

  test.runIf(store === "mysql" || store === "postgres")(
    "a server's own types are read as they were stored",
    async () => {
      const { run, tried } = await withOwners();
      const isMysql = store === "mysql";
      await run(
        `CREATE TABLE own (code ${isMysql ? "varchar(36) CHARSET latin1" : "uuid"}, f float4, at ${isMysql ? "timestamp(3)" : "timestamptz"})`,
      );
      const code = "00000000-0000-0000-0000-000000000001";
      await run(
        `INSERT INTO own VALUES ('${code}', 1.2345678, ${isMysql ? "FROM_UNIXTIME" : "to_timestamp"}(1767225600.5))`,
      );
      const fields = [
        { name: "f", type: "number", from: "code", lookup: { table: "own", match: "code", take: "f" } },
        { name: "at", type: "datetime", from: "code", lookup: { table: "own", match: "code", take: "at" } },
        { name: "back", from: "time", lookup: { table: "own", match: "at", take: "code" } },
      ];
      const { rows, errors } = await tried(csv(["code,time", "🦊,", `${code},2026-01-01T01:00:00.5+01:00`]), {
        fields,
      });
      expect(rows).toEqual([[1.2345678, "2026-01-01T00:00:00.5Z", code]]);
      expect(errors.map((error) => error.code)).toEqual(["lookup-not-found", "lookup-not-found"]);
    },
  );
});
