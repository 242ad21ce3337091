import type { CheckOptions, Input, LoadOptions, LoadResult } from "#library";
import { check as checkOnly, load as loadOnly } from "#library";

export type Action<Options> = (input: Input, options: Options) => Promise<LoadResult>;

/** Checks every record and loads the target: all or nothing. */
export function load(input: Input, options: LoadOptions): Promise<LoadResult> {
  return withReport(loadOnly, input, options);
}

/** Does all that `load` does, but changes nothing. Without `to`, it checks against the model alone. */
export function check(input: Input, options: CheckOptions = {}): Promise<LoadResult> {
  return withReport(checkOnly, input, options);
}

/** Runs a load or a check, and writes the page that the option `report` asks for. */
export async function withReport<Options extends CheckOptions>(
  action: Action<Options>,
  input: Input,
  options: Options,
): Promise<LoadResult> {
  if (typeof options?.report !== "string") return action(input, options);
  const { ReportFile } = await import("./report/file.js");
  return (await ReportFile.prepare(options.report, input, options)).follow((all) => action(input, all), options);
}
