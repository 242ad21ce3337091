import type { OptionSpec, StoreContext } from "#core";

export const REQUEST_OPTIONS = {
  "request-timeout": { type: "number", default: 120, description: "seconds to wait for a reply" },
  retries: { type: "number", default: 8, description: "times to repeat a request that may yet succeed" },
  "retry-delay": { type: "number", default: 0.25, description: "seconds before the first repeat, doubled for each" },
} as const satisfies Record<string, OptionSpec>;

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** In milliseconds. A setting of 0 waits for as long as a timer can. */
export function timeoutOf({ options }: StoreContext): number {
  return Math.min(Math.ceil(Number(options["request-timeout"]) * 1000) || Infinity, LONGEST_TIMER_MS);
}

/** Takes the `hostname` of a URL. */
export function isLoopback(hostname: string): boolean {
  return /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/i.test(hostname);
}
