import { once } from "node:events";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { Worker } from "node:worker_threads";
import { messageOf, type StoreContext, StoreError } from "#core";
import { fileFailure } from "./errors.js";
import { compile, type Reply, type Request, type Setup } from "./thread/engine.js";

/** Dates reach GDAL without a zone, and already in that of their field. */
const HARMLESS_WARNING = /^Attempt at writing a datetime with a unknown time zone/;

/** Compiling takes most of a small load's time, so a process does it once. */
let compiled: object | undefined;

/** The folder of gdal3.js, which is an optional dependency. */
export function locateGdal(): string {
  try {
    return dirname(createRequire(import.meta.url).resolve("gdal3.js/package.json"));
  } catch (cause) {
    const message = "a File Geodatabase needs the package gdal3.js, which is not installed";
    throw new StoreError("missing-dependency", message, { hint: "Run npm install gdal3.js.", cause });
  }
}

/** ogrinfo and ogr2ogr on a thread of their own. Calls run one at a time, and each opens and closes its datasets. */
export class Gdal {
  readonly #context: StoreContext;
  readonly #worker: Worker;
  readonly #ended = new AbortController();
  readonly #cancel = (): void => this.#ended.abort(this.#context.signal.reason);
  #last: Promise<unknown> = Promise.resolve();

  constructor(context: StoreContext, mounts: Setup["mounts"]) {
    context.signal.throwIfAborted();
    this.#context = context;
    const root = locateGdal();
    compiled ??= compile(join(root, "dist/package/gdal3WebAssembly.wasm"));
    const script = join(root, "build/package/gdal3WebAssembly.js");
    const data = join(root, "dist/package/gdal3WebAssembly.data");
    this.#worker = new Worker(new URL("./thread/worker.js", import.meta.url), {
      workerData: { script, data, code: compiled, mounts } satisfies Setup,
      execArgv: ["--no-warnings"],
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
    this.#worker.on("error", (error) => this.#ended.abort(error));
    context.signal.addEventListener("abort", this.#cancel);
  }

  async layers(source: string): Promise<string[]> {
    return JSON.parse((await this.#run({ tool: "layers", source })).output);
  }

  /** What `ogrinfo -json` prints. It takes its first name for the dataset, even though that is open already. */
  async info<Info>(source: string, ...args: string[]): Promise<Info> {
    return JSON.parse((await this.#run({ tool: "ogrinfo", source, args: ["-json", source, ...args] })).output);
  }

  execute(source: string, sql: string, dialect?: "SQLite"): Promise<void> {
    const args = ["-q", ...(dialect ? ["-dialect", dialect] : []), "-sql", sql];
    return this.#change({ tool: "ogrinfo", source, args, update: true });
  }

  /** @param source A path, or the text of a VRT or of GeoJSON. */
  copy(source: string, target: string, args: readonly string[]): Promise<void> {
    return this.#change({ tool: "ogr2ogr", source, target, args });
  }

  async close(): Promise<void> {
    this.#context.signal.removeEventListener("abort", this.#cancel);
    this.#ended.abort(new Error("the load has ended"));
    await this.#worker.terminate();
  }

  /** GDAL only warns when it renames a field or changes a value, so a warning fails the load. */
  async #change(request: Request): Promise<void> {
    const warning = (await this.#run(request)).warnings.find((text) => !HARMLESS_WARNING.test(text));
    if (warning !== undefined) throw this.#failure(warning);
  }

  async #run(request: Request): Promise<Reply> {
    const turn = this.#last.then(() => this.#ask(request));
    this.#last = turn.catch(() => {});
    const reply = await turn;
    if (reply.failedWrite) throw fileFailure(reply.failedWrite, reply.failedWrite, this.#context.target);
    if (reply.errors[0] !== undefined) throw this.#failure(reply.errors[0]);
    return reply;
  }

  async #ask(request: Request): Promise<Reply> {
    const { signal } = this.#ended;
    try {
      this.#worker.postMessage(request);
      const [reply] = await once(this.#worker, "message", { signal });
      return reply;
    } catch (error) {
      this.#context.signal.throwIfAborted();
      throw this.#failure(messageOf(signal.reason ?? error));
    }
  }

  #failure(reason: string): StoreError {
    const hint =
      "The geodatabase is as it was. GDAL 3.8 cannot write to compressed tables, to those of ArcGIS 9, or to those " +
      "with the field types that came with ArcGIS Pro 3.2.";
    return new StoreError("store-failed", `GDAL failed on ${this.#context.target}: ${reason}`, { hint });
  }
}
