// For readers' unit tests: runs a reader over bytes, without the rest of the pipeline.

import { arraysOf } from "../../core/contracts/rows.js";
import { pluginOptions, resolveLimits } from "../../core/plugin-options.js";
import { toRowBatches } from "../../core/reading/row-batches.js";
import { Scope } from "../../core/source/scope.js";
import { BufferSource, fileSource } from "../../core/source/sources.js";

/**
 * @param input Text or bytes, or `{ path }` for a file whose sidecars matter.
 * @param setup `chunkSize` cuts the bytes into pieces of that size, and `part` counts from 1.
 */
export async function readWith(reader, input, setup = {}) {
  const { name = "input", settings = {}, options = {}, part = 1, chunkSize } = setup;
  const scope = new Scope(resolveLimits(options), new AbortController().signal);
  const found = { parts: [], columns: [], records: [], places: [], unreadable: [], warnings: [], detected: {} };
  const context = {
    settings,
    options: pluginOptions(reader, options),
    limits: scope.limits,
    signal: scope.signal,
    warn: (warning) => found.warnings.push(warning),
    detected: (setting, value) => Object.assign(found.detected, { [setting]: value }),
  };
  try {
    const source = input.path ? await fileSource(input.path, scope) : new BufferSource(name, Buffer.from(input), scope);
    if (chunkSize) {
      const bytes = await source.slice(0, source.size);
      source.chunks = async function* () {
        for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
      };
    }
    found.parts = await reader.open(source, context);
    for await (const batch of toRowBatches(found.parts[part - 1]?.read(context) ?? [], scope.limits)) {
      Object.assign(found, { columns: batch.columns, shape: batch.shape, types: batch.types });
      for (const row of arraysOf(batch.rows)) {
        const entries = batch.columns.map((column, index) => [column, row[index]]);
        found.records.push(Object.fromEntries(entries.filter(([, value]) => value !== undefined)));
      }
      found.places.push(...batch.positions.map((position) => batch.place(position)));
      found.unreadable.push(...batch.unreadable.map((record) => ({ ...record, at: batch.place(record.position) })));
    }
    return found;
  } finally {
    await scope.close();
  }
}
