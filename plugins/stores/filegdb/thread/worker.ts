// GDAL runs on a thread of its own, so that it can be stopped in mid-call and its memory goes when the load ends.

import { parentPort, workerData } from "node:worker_threads";
import { Engine, type Request } from "./engine.js";

const engine = await Engine.start(workerData);
parentPort?.on("message", (request: Request) => parentPort?.postMessage(engine.run(request)));
