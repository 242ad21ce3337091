import {
  type Cell,
  codeOf,
  type ExistingTable,
  type LedgerEntry,
  type LoadPlan,
  type LoadRequest,
  messageOf,
  type Refusal,
  type StoreLoad,
  TabliftError,
  type WriteBatch,
} from "#core";
import { warnNotVoided } from "../../shared/sql/index.js";
import { Catalog } from "./catalog.js";
import { Change, type Session } from "./change.js";
import { fileFailure } from "./errors.js";
import { DRAFT, Folder, ORIGINAL } from "./folder.js";
import { Gdal, locateGdal } from "./gdal.js";
import { tableOf } from "./layer.js";
import { type LedgerLine, readLedger, writeLedger } from "./ledger.js";
import { sameName, tableName } from "./names.js";

export async function begin(request: LoadRequest): Promise<StoreLoad> {
  locateGdal();
  let folder: Folder | undefined;
  let gdal: Gdal | undefined;
  try {
    folder = await Folder.open(request);
    gdal = new Gdal(request, folder.mounts);
    const catalog = new Catalog(gdal, folder, folder.exists ? await gdal.layers(ORIGINAL) : []);
    const found = await catalog.find(request.table);
    const [before, dropped] = request.recreate ? [undefined, found?.name] : [found];
    const lines = (await readLedger(gdal, catalog.tables).catch((error) => warnNotVoided(error, request))) ?? [];
    const isStanding = ({ entry }: LedgerLine): boolean =>
      !entry.voided && sameName(tableName(entry.table), tableName(request.table));
    return new GeodatabaseLoad({ request, gdal, folder, before, dropped }, catalog, lines.filter(isStanding));
  } catch (error) {
    await gdal?.close();
    await folder?.close();
    throw explained(error, request);
  }
}

class GeodatabaseLoad implements StoreLoad {
  readonly existing: ExistingTable | undefined;
  #change: Change | undefined;
  #lastStep: Promise<unknown> = Promise.resolve();
  #ending: Promise<void> | undefined;

  /** @param earlier The table's entries that are not marked as voided. */
  constructor(
    private readonly session: Session,
    private readonly catalog: Catalog,
    private readonly earlier: readonly LedgerLine[],
  ) {
    this.existing = session.before && tableOf(session.before);
  }

  async findLoad(contentHash: string): Promise<LedgerEntry | undefined> {
    if (!this.session.before?.count) return undefined;
    return this.earlier.find(({ entry }) => entry.contentHash === contentHash)?.entry;
  }

  hasKeys(table: string, columns: readonly string[], keys: readonly (readonly Cell[])[]): Promise<boolean[]> {
    return this.#step(() => this.catalog.hasKeys(table, columns, keys));
  }

  prepare(plan: LoadPlan): Promise<void> {
    return this.#step(async () => {
      this.#change = await Change.prepare(this.session, plan);
    });
  }

  write(batch: WriteBatch): Promise<readonly Refusal[]> {
    return this.#step(async () => this.#prepared().write(batch));
  }

  async commit(entries: readonly LedgerEntry[]): Promise<void> {
    const { request, gdal, folder, before } = this.session;
    await this.#step(async () => {
      await this.#prepared().makeInDraft();
      const voided = request.mode === "replace" || !before?.count ? this.earlier : [];
      await writeLedger(gdal, DRAFT, request.ledger ? entries : [], voided);
      await gdal.close();
      await folder.swap(request.signal);
    });
    await this.abort();
  }

  /** Stops GDAL first, so that a step which is under way ends at once. */
  abort(): Promise<void> {
    this.#ending ??= (async (): Promise<void> => {
      await this.session.gdal.close();
      await this.#lastStep;
      this.#change?.close();
      this.catalog.close();
      await this.session.folder.close();
    })();
    return this.#ending;
  }

  #prepared(): Change {
    if (!this.#change) throw new Error("the load has not been prepared");
    return this.#change;
  }

  async #step<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#ending) throw new Error("the load has ended");
    const step = this.#lastStep.then(work);
    this.#lastStep = step.catch(() => {});
    return step.catch((error) => Promise.reject(explained(error, this.session.request)));
  }
}

function explained(error: unknown, { target, signal }: LoadRequest): unknown {
  const code = codeOf(error) ?? "";
  const isOfFiles = /^(E[A-Z]+$|SQLITE_(FULL|IOERR|CANTOPEN|READONLY))/.test(code);
  if (!isOfFiles || error instanceof TabliftError || signal.aborted) return error;
  return fileFailure(code, messageOf(error), target);
}
