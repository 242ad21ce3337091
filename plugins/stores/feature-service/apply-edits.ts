import { StoreError } from "#core";
import { PassingFailure } from "../../shared/staging/index.js";
import type { Service } from "./service.js";
import type { Edit } from "./stage.js";

const RESULTS = { adds: "addResults", updates: "updateResults", deletes: "deleteResults" } as const;

/** The code on the edits that were undone because another in their request failed. */
const ROLLED_BACK = 1003;

interface EditResult {
  readonly objectId?: number | null;
  readonly success?: boolean;
  readonly error?: { readonly code?: number; readonly description?: string };
}

export interface Outcome {
  /** The object ids of the edits that are said to have succeeded. */
  readonly ids: readonly number[];
  /** Why the request failed, if any edit did. */
  readonly refusal?: StoreError;
}

/** One try. A reply of 200 says nothing: each edit has a flag of its own. */
export async function applyEdits(
  service: Service,
  kind: keyof typeof RESULTS,
  edits: readonly Edit[] | readonly number[],
): Promise<Outcome> {
  const list = edits.map((edit) => (typeof edit === "number" ? edit : edit.json)).join(",");
  const parameters = { [kind]: kind === "deletes" ? list : `[${list}]`, rollbackOnFailure: "true" };
  const reply = await service.post<Readonly<Record<string, unknown>>>("/applyEdits", parameters);
  const given = reply[RESULTS[kind]];
  const results: readonly EditResult[] = Array.isArray(given) ? given : [];
  const ids = results.filter(({ success }) => success === true).map(({ objectId }) => Number(objectId ?? Number.NaN));
  const failures = results.filter(({ success }) => success !== true);
  const culprit = failures.find(({ error }) => error?.code !== ROLLED_BACK) ?? failures[0];
  if (culprit) {
    const edit = results.length === edits.length ? edits[results.indexOf(culprit)] : undefined;
    const message = `the service refused ${nameOf(edit)}: ${service.wordsOf(culprit.error ?? {})}`;
    const hint = "The layer has a rule that it does not publish. Mend the row, or the rule.";
    return { ids, refusal: new StoreError("store-refused", message, { hint }) };
  }
  if (ids.length === edits.length && ids.every(Number.isInteger)) return { ids };
  const message = `the service answered for ${ids.length} of ${edits.length} edits`;
  throw new PassingFailure("store-failed", message, { unconfirmed: true });
}

function nameOf(edit: Edit | number | undefined): string {
  if (edit === undefined) return "an edit";
  if (typeof edit === "number") return `to delete object id ${edit}`;
  return `valid row ${edit.ordinal}, ${edit.json.length > 160 ? `${edit.json.slice(0, 160)}…` : edit.json}`;
}
