import type { TableSchema } from "../contracts/table.js";
import { makePlan } from "../plan/make-plan.js";
import type { CheckOptions } from "../plan/options.js";
import { openRequest } from "../plan/request.js";
import { startRun } from "../plan/start-run.js";
import type { Registry } from "../registry.js";

/** The table that a load with this model and these options would make. It needs no input and no store. */
export async function plannedSchema(options: CheckOptions, registry: Registry): Promise<TableSchema> {
  const run = startRun(registry, options);
  return run.complete(async () => (await makePlan(await openRequest([], run), [])).schema);
}
