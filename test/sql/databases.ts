import { join } from "node:path";
import { load } from "tablift";
import { afterAll, beforeAll, describe } from "vitest";
import { scratch } from "../support/cli.js";
import { hasMariadb, startMariadb } from "../support/mariadb.js";
import { hasPostgres, startPostgres } from "../support/postgres.js";
import { sql } from "../support/sqlite.js";

export const csv = (lines: string[]) => ({ name: "in.csv", data: Buffer.from(`${lines.join("\n")}\n`) });

function useFile(name: string) {
  return async () => {
    const url = join(scratch(), name);
    // A first load gives the file whatever tables its format demands.
    await load([{ n: 1 }], { to: url, table: "first", model: { fields: [{ name: "n", type: "integer" }] } });
    return { url, run: async (text: string) => sql(url, text) };
  };
}

function useServer(start, reset: string) {
  let server: Awaited<ReturnType<typeof start>>;
  beforeAll(async () => {
    server = await start();
  });
  afterAll(() => server.close());
  const run = async (text: string) => {
    const rows = await server.query(text);
    return /^select/i.test(text) ? rows.map((row) => Object.values(row)) : [];
  };
  return async () => {
    await run(reset);
    return { url: server.url, run };
  };
}

/** Defines a suite for each SQL store. `fresh` gives an empty database, whose `run` gives a query's rows as arrays. */
export function inEverySqlStore(suite: (store: string, fresh) => void) {
  describe("sqlite", () => suite("sqlite", useFile("test.db")));
  describe("geopackage", () => suite("geopackage", useFile("test.gpkg")));
  describe.skipIf(!hasPostgres("PostgreSQL transactions"))("postgres", () =>
    suite("postgres", useServer(startPostgres, "DROP SCHEMA public CASCADE; CREATE SCHEMA public")),
  );
  describe.skipIf(!hasMariadb("MariaDB transactions"))("mysql", () =>
    suite("mysql", useServer(startMariadb, "DROP DATABASE test; CREATE DATABASE test CHARSET utf8mb4")),
  );
}
