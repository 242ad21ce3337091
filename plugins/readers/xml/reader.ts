import type { Batch, Part, ReadContext, Source } from "#core";
import { LeftOut, warnOfOneRecord } from "../json/index.js";
import { Collector } from "./collector.js";
import { FastPath } from "./fast-path.js";
import { EACH_CHILD } from "./outline.js";
import { planReading } from "./plan.js";
import { readXmlText } from "./text.js";

/** @param fast False gives every record to saxes, as the fast path's tests do. */
export function open(source: Source, fast = true): Part[] {
  return [{ read: (context) => read(source, context, fast) }];
}

async function* read(source: Source, context: ReadContext, fast: boolean): AsyncGenerator<Batch> {
  const plan = await planReading(source, context);
  if (!plan) return;
  const path = plan.steps.join(".");
  context.detected("records", path);
  if (plan.mayHaveList) warnOfOneRecord(context);
  const leftOut = new LeftOut(context);
  if (context.settings.records === undefined) for (const other of plan.others) leftOut.addList(other, path);
  const collector = new Collector(plan.steps, context, leftOut);
  const input = fast && plan.steps.at(-1) !== EACH_CHILD ? new FastPath(collector, context.limits) : collector.parser;
  for await (const text of readXmlText(source, context)) {
    context.signal.throwIfAborted();
    input.write(text);
    yield* collector.table.take();
  }
  collector.parser.end();
  leftOut.report();
  yield* collector.table.finish();
}
