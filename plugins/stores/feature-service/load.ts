import { type LoadRequest, type Refusal, type StoreLoad, UsageError } from "#core";
import { KeySet, Spool, withGrace } from "../../shared/staging/index.js";
import { Commit } from "./commit.js";
import { describeLayer } from "./describe.js";
import { Domains } from "./domains.js";
import { assertCapable, fetchLayer } from "./layer.js";
import { Queries } from "./queries.js";
import { Service } from "./service.js";
import { type Edit, Stage } from "./stage.js";

export async function begin(request: LoadRequest): Promise<StoreLoad> {
  const service = new Service(request);
  const layer = await fetchLayer(service);
  // Such a layer answers only the clients that promise to leave its dates as they are.
  if (layer.datesInUnknownTimezone) service.common = { timeReferenceUnknownClient: "true" };
  const domains = new Domains(layer);
  const existing = await describeLayer(layer, domains);
  const overwrites = request.mode === "replace" && existing.uniqueKeys.length > 0;
  assertCapable(layer, request.mode, overwrites ? ["Update"] : []);

  const target = { request, layer, domains, existing, queries: new Queries(service, layer) };
  const spool = new Spool<Edit>();
  const seen = await KeySet.open();
  const close = (): Promise<void> => {
    seen.close();
    return spool.close();
  };
  let stage: Stage | undefined;
  return {
    existing,
    async prepare(plan): Promise<void> {
      if (plan.addColumns.length > 0) {
        const message = `the layer lacks ${plan.addColumns.map(({ name }) => name).join(", ")}`;
        const hint = "--evolve cannot add fields to a Feature Service. Add them in ArcGIS.";
        throw new UsageError("table-mismatch", message, { hint });
      }
      stage = new Stage(target, plan, seen);
      if (request.mode === "append" && request.ledger && stage.uniqueKeys.length === 0) {
        const message =
          "a Feature Service keeps no ledger, so appending these rows again would add them again; " +
          "with a primaryKey in the model, keys that are already there are refused";
        request.warn({ code: "rerun-adds-again", message });
      }
    },
    async write(batch): Promise<readonly Refusal[]> {
      if (!stage) throw new Error("write was called before prepare");
      const { edits, refusals } = await stage.check(batch);
      if (!request.dryRun) await spool.add(edits);
      return refusals;
    },
    async commit(): Promise<void> {
      const grace = withGrace(request.signal);
      service.signal = grace.signal;
      try {
        await new Commit(service, target, spool, stage?.matchKey ?? stage?.uniqueKeys[0]).run();
      } finally {
        grace.release();
        await close();
      }
    },
    abort: close,
  };
}
