import { expect, test } from "vitest";
import { serverError } from "./errors.js";

test.each(["postgres://user:open sesame@host/db", "postgres://host/db?password=open sesame"])(
  "hides a password that holds a blank: %s",
  (target) => {
    expect(serverError("denied", target, new Error("no")).message).not.toMatch(/open|sesame/);
  },
);
