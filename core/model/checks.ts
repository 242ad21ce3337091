import type { StandardSchemaV1 } from "@standard-schema/spec";
import { messageOf, type Problem } from "../errors.js";
import type { Check, GroupCheck, GroupRule, Row } from "./definition.js";
import type { CheckedModel } from "./model.js";

type Outcome = Problem[] | undefined;
type RowCheck = (row: Row) => Outcome | Promise<Outcome>;

interface GroupLimit {
  allows(filled: number, fields: number): boolean;
  readonly wanted: string;
}

export const GROUP_RULES: Readonly<Record<GroupRule, GroupLimit>> = {
  exactlyOneOf: { allows: (filled) => filled === 1, wanted: "exactly one" },
  atLeastOneOf: { allows: (filled) => filled >= 1, wanted: "at least one" },
  atMostOneOf: { allows: (filled) => filled <= 1, wanted: "at most one" },
  allOrNoneOf: { allows: (filled, fields) => filled === 0 || filled === fields, wanted: "all or none" },
};

/** Some libraries' validators are functions, so ask this first. */
export function isValidator(check: unknown): check is StandardSchemaV1 {
  return (typeof check === "function" || (typeof check === "object" && check !== null)) && "~standard" in check;
}

/** All of a model's checks as one function, which gives a promise only when one of them does. */
export function compileChecks(model: Pick<CheckedModel, "checks">): RowCheck | undefined {
  const checks = model.checks.flatMap(compileCheck);
  if (checks.length <= 1) return checks[0];
  return (row) => {
    const outcomes = checks.map((check) => check(row));
    return outcomes.every(isReady) ? joined(outcomes) : Promise.all(outcomes).then(joined);
  };
}

function isReady(outcome: Outcome | Promise<Outcome>): outcome is Outcome {
  return !(outcome instanceof Promise);
}

function joined(outcomes: readonly Outcome[]): Outcome {
  return outcomes.some(Boolean) ? outcomes.flatMap((problems) => problems ?? []) : undefined;
}

function compileCheck(check: Check): RowCheck | RowCheck[] {
  if (isValidator(check)) return guarded((row) => check["~standard"].validate(row), problemsOfResult);
  if (typeof check === "function") return guarded(check, problemsOfReason);
  return groupChecks(check);
}

function groupChecks(check: GroupCheck): RowCheck[] {
  const groups: Readonly<Record<string, readonly string[] | undefined>> = check;
  return Object.entries(GROUP_RULES).flatMap(([name, rule]) => {
    const fields = groups[name];
    return fields === undefined ? [] : [groupCheck(rule, fields)];
  });
}

function groupCheck(rule: GroupLimit, fields: readonly string[]): RowCheck {
  return (row) => {
    const filled = fields.filter((field) => row[field] !== null && row[field] !== undefined);
    if (rule.allows(filled.length, fields.length)) return undefined;
    const found = `${filled.join(", ") || "none"} ${filled.length > 1 ? "have" : "has"} one`;
    return failure(`${rule.wanted} of ${fields.join(", ")} must have a value, but ${found}`);
  };
}

/** Runs a user's code, which may answer later, or reject the row by throwing. */
function guarded<Answer>(
  ask: (row: Row) => Answer | Promise<Answer>,
  judge: (answer: Answer, row: Row) => Outcome,
): RowCheck {
  const thrown = (error: unknown): Outcome => failure(messageOf(error));
  return (row) => {
    try {
      const answer = ask(row);
      return answer instanceof Promise ? answer.then((later) => judge(later, row), thrown) : judge(answer, row);
    } catch (error) {
      return thrown(error);
    }
  };
}

/** Plain JavaScript may hand in a predicate, whose `false` must not pass for "no reason". */
function problemsOfReason(reason: unknown): Outcome {
  if (reason === undefined || reason === null || reason === true) return undefined;
  return failure(reason === false || reason === "" ? "fails a check of the model" : messageOf(reason));
}

function problemsOfResult(result: StandardSchemaV1.Result<unknown>, row: Row): Outcome {
  return result.issues?.map(({ message, path }) => {
    const step = path?.[0];
    const field = typeof step === "object" ? step.key : step;
    const place = typeof field === "string" && Object.hasOwn(row, field) && { field, value: row[field] };
    return { code: "check-failed", message, ...place };
  });
}

function failure(message: string): Problem[] {
  return [{ code: "check-failed", message }];
}
