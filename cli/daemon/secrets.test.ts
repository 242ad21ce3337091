import { expect, test } from "vitest";
import { conceal, optionsWithoutSecrets, withoutSecrets } from "./secrets.js";

test.each([
  ["postgres://me:hunter2@db:5432/gis?sslmode=require", "postgres://me@db:5432/gis?sslmode=require"],
  ["postgres://me:12?a b@c/d#@db/gis", "postgres://me@db/gis"],
  ["postgres://me:hun?ter=2@db/gis", "postgres://me@db/gis"],
  ["postgres://db:5432/gis?user=me@work&password=hunter2", "postgres://db:5432/gis?user=me@work"],
  ["https://gis.test/FeatureServer/0?token=abc", "https://gis.test/FeatureServer/0"],
  ["x://host/items?api_key=abc", "x://host/items"],
  ["dynamodb://items?partition-key=id", "dynamodb://items?partition-key=id"],
  ["what?.db", "what?.db"],
])("%s is shown as %s", (target, shown) => {
  expect(withoutSecrets(target)).toBe(shown);
});

test("secret options are left out, and hidden wherever they are quoted", () => {
  const route = { to: "x://me:p%40ss word@host", options: { "api-key": "abcdef", "sort-key": "id" } };
  expect(optionsWithoutSecrets(route)).toEqual({ to: "x://me@host", options: { "sort-key": "id" } });
  expect(conceal(`p@ss word, abcdef, id, ${route.to}`, route)).toBe("***, ***, id, x://me:***@host");
});
