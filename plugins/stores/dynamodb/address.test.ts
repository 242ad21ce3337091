import { expect, test } from "vitest";
import { addressOf } from "./address.js";

test.each([
  ["dynamodb://", {}],
  ["dynamodb://eu-west-1", { region: "eu-west-1" }],
  ["dynamodb://us-gov-east-1/Places/", { region: "us-gov-east-1", table: "Places" }],
  ["dynamodb://Places", { table: "Places" }],
  ["dynamodb:///my.places?region=eu-west-1", { region: "eu-west-1", table: "my.places" }],
  ["dynamodb://localhost", { endpoint: "http://localhost:8000" }],
  ["dynamodb://127.0.0.1:4567/places", { endpoint: "http://127.0.0.1:4567", table: "places" }],
  ["dynamodb://db.example:8443", { endpoint: "https://db.example:8443" }],
])("%s", (target, address) => {
  expect(addressOf({ target, options: {} })).toEqual(address);
});

test("options override the URL", () => {
  const options = { region: "eu-north-1", endpoint: "http://127.0.0.1:1" };
  expect(addressOf({ target: "dynamodb://eu-west-1", options })).toEqual(options);
});

test.each(["dynamodb://id:se/cret@eu-west-1", "dynamodb://a/b", "dynamodb://?regoin=x", "dynamodb://?endpoint=a:1"])(
  "%s is refused",
  (target) => {
    expect(() => addressOf({ target, options: {} })).toThrow(expect.objectContaining({ code: "bad-option" }));
  },
);
