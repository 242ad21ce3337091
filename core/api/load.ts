import { randomUUID } from "node:crypto";
import { basename } from "node:path";
import type { Input } from "../contracts/input.js";
import type { LoadResult } from "../contracts/result.js";
import type { Store } from "../contracts/store.js";
import { DataError, UsageError } from "../errors.js";
import type { CheckedModel } from "../model/model.js";
import type { CheckOptions, LoadOptions } from "../plan/options.js";
import { type LoadRun, startRun } from "../plan/start-run.js";
import { chooseTables } from "../reading/choose-parts.js";
import { type OpenedInput, openInput, tableNameOf } from "../reading/open-input.js";
import type { SourceTable } from "../reading/source-table.js";
import { type Registry, storeFor } from "../registry.js";
import type { RejectsFile } from "../rejects/rejects-file.js";
import { stemOf } from "../source/sources.js";
import { completeModel, givenModel } from "../writer/choose-model.js";
import { beginLoad } from "../writer/guard-store.js";
import { fitTo } from "../writer/header-problems.js";
import { plainJob } from "../writer/job.js";
import { freshTables, ledgerEntries } from "../writer/ledger.js";
import { planLoad, selectedColumns, type Target } from "../writer/plan-load.js";
import { sendTables } from "../writer/send.js";
import { tableModel } from "../writer/table-model.js";
import { Tally } from "../writer/tally.js";

/** What is known before the store is touched. */
interface Request {
  readonly run: LoadRun;
  readonly inputs: readonly OpenedInput[];
  readonly model: CheckedModel | undefined;
  readonly table: string;
  readonly rejects: RejectsFile | undefined;
  readonly dryRun: boolean;
}

export async function load(input: Input, options: LoadOptions, registry: Registry): Promise<LoadResult> {
  if (!options?.to) throw new UsageError("bad-option", "a load needs a target", { hint: "Name it with --to." });
  return execute(input, startRun(registry, options), Boolean(options.dryRun));
}

export async function check(input: Input, options: CheckOptions, registry: Registry): Promise<LoadResult> {
  return execute(input, startRun(registry, options), true);
}

function execute(input: Input, run: LoadRun, dryRun: boolean): Promise<LoadResult> {
  return run.complete(async () => {
    const { to } = run.options;
    const store = to === undefined ? undefined : storeFor(run.registry, to);
    await store?.warmUp?.();
    const model = await givenModel(run);
    const inputs = await openInput(input, run);
    const table = run.options.table ?? model?.name ?? tableNameOf(inputs) ?? nameAfterTarget(to);
    const request = { run, inputs, model, table, dryRun, rejects: await prepareRejects(inputs, run) };
    return store && to !== undefined ? withStore(request, store, to) : checkAlone(request);
  });
}

async function checkAlone(request: Request): Promise<LoadResult> {
  const { run, inputs, table, rejects } = request;
  const tables = await chooseTables(inputs, run, request.model && fitTo(request.model));
  const model = await completeModel(request, tables);
  const selected = selectedColumns(model, run);
  const columns = model.fields.map((field) => selected.find(({ name }) => name === field.name));
  const tally = new Tally(run);
  await sendTables(plainJob(run, model, tables), { columns, concurrentWrites: 1 }, tally, rejects);
  warnOfEmptyTables(tables, tally, run);
  await run.scope.assertUnchanged();
  return tally.result(tally.hasTooManyRejects ? "refused" : "valid", table, await rejects?.finish());
}

async function withStore(request: Request, store: Store, to: string): Promise<LoadResult> {
  const { run, table, dryRun } = request;
  const { mode = "append", ledger = true } = run.options;
  // Without a model, the table decides which part is read. With one, reading starts while the store warms up.
  const chosen = request.model && (await chooseTables(request.inputs, run, fitTo(request.model)));
  await chosen?.[0]?.head();
  const load = await beginLoad(store, { ...run.contextFor(store), target: to, table, mode, ledger, dryRun });
  let result: LoadResult;
  try {
    result = await transact(request, { store, load, table, mode, loadId: randomUUID() }, chosen);
  } catch (error) {
    // The first failure is the one to report, and a store that cannot be reached rolls back by itself.
    await load.abort().catch(() => {});
    throw error;
  }
  if (result.status !== "loaded") await load.abort();
  return result;
}

/** Everything between the store's lock and its commit. The caller aborts unless the status is `loaded`. */
async function transact(request: Request, target: Target, chosen?: readonly SourceTable[]): Promise<LoadResult> {
  const { run, inputs, table, rejects, dryRun } = request;
  const { existing } = target.load;
  const tally = new Tally(run);
  const candidates = chosen ?? (await chooseTables(inputs, run, existing && fitTo(await tableModel(existing))));
  const hashes = await freshTables(candidates, target, run);
  const tables = [...hashes.keys()];
  if (tables.length === 0) return tally.result("already-loaded", table);

  const model = await completeModel(request, tables, existing);
  const { plan, job, destination } = await planLoad(model, tables, target, run);
  await target.load.prepare(plan);
  await sendTables(job, destination, tally, rejects);
  warnOfEmptyTables(tables, tally, run);
  await run.scope.assertUnchanged();
  const rejectsPath = await rejects?.finish();
  if (tally.hasTooManyRejects) return tally.result("refused", table, rejectsPath);
  if (target.mode === "replace" && tally.total.good === 0 && !run.options.force) {
    const details = { file: tables[0]?.file, hint: "To empty the table on purpose, use --force." };
    throw new DataError("no-rows", "there are no rows to replace the table's with", details);
  }
  if (dryRun) return tally.result("valid", table, rejectsPath);
  run.signal.throwIfAborted();
  await target.load.commit(ledgerEntries(hashes, target, model, tally));
  return tally.result("loaded", table, rejectsPath);
}

function nameAfterTarget(to = "input"): string {
  if (!to.includes("://")) return stemOf(basename(to));
  throw new UsageError("bad-option", "the table has no name, as the input has none", { hint: "Name it with --table." });
}

async function prepareRejects(inputs: readonly OpenedInput[], run: LoadRun): Promise<RejectsFile | undefined> {
  const { rejects, to = "" } = run.options;
  if (rejects === undefined) return undefined;
  const { RejectsFile } = await import("../rejects/rejects-file.js");
  return RejectsFile.prepare(rejects, [to, ...inputs.map(({ name }) => name)], run);
}

function warnOfEmptyTables(tables: readonly SourceTable[], tally: Tally, run: LoadRun): void {
  for (const table of tables) {
    if (tally.of(table).read === 0) run.warn({ code: "no-rows", file: table.file, message: "it has no rows" });
  }
}
