import { posix } from "node:path";
import picomatch from "picomatch";
import { assertHasMode, check, type Registry, type Route, resolveModel, storeFor, UsageError } from "#library";
import { withoutSecrets } from "./secrets.js";
import type { Settings } from "./settings.js";

const ANY_MODEL = { fields: [{ name: "key" }], primaryKey: ["key"] };

/** Where one file goes. */
export interface Destination {
  /** The index of its route. */
  readonly route: number;
  /** Without secrets. */
  readonly target: string;
  readonly table: string;
  /** The table is called after the file. */
  readonly isNamedByFile: boolean;
  /** The same for all the files of one table, which load in order. */
  readonly lane: string;
}

export type Router = (name: string) => Destination | undefined;

/** Checks every route's model, options and kind of target, with no need for a store to be up. */
export async function checkRoutes({ routes, registry }: Settings): Promise<Router> {
  const routers: Router[] = [];
  for (const [index, route] of routes.entries()) {
    assertNotPipe(route);
    await checkOptions(route, registry);
    assertHasMode(storeFor(registry, route.to), route.mode ?? "append", route.recreate);
    const named = route.table ?? (route.model === undefined ? undefined : (await resolveModel(route.model)).name);
    const matches = matcherOf([route.match ?? "**"].flat());
    const target = withoutSecrets(route.to);
    routers.push((name) => {
      if (!matches(name)) return undefined;
      const table = named ?? posix.parse(name.replace(/\.gz$/i, "")).name;
      return { route: index, target, table, isNamedByFile: !named, lane: `${target}\n${table.toLowerCase()}` };
    });
  }
  return (name) => routers.map((router) => router(name)).find(Boolean);
}

function matcherOf(globs: readonly string[]): (name: string) => boolean {
  const compile = (list: readonly string[]): ((name: string) => boolean) => {
    const atAnyDepth = list.map((glob) => (glob.includes("/") ? glob : `**/${glob}`).normalize());
    // Without the flag, a wildcard would not match a line break in a name.
    return picomatch(atAnyDepth, { flags: "is" });
  };
  const wanted = globs.filter((glob) => !glob.startsWith("!"));
  const isWanted = compile(wanted.length > 0 ? wanted : ["**"]);
  const isExcluded = compile(globs.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1)));
  return (name) => isWanted(name.normalize()) && !isExcluded(name.normalize());
}

/** A closed pipe is no error to a load, so files would go to done/ with their rows nowhere. */
function assertNotPipe({ to }: Route): void {
  if (to !== "-") return;
  const hint = "Name a database or a file.";
  throw new UsageError("bad-option", "a watched folder cannot load to standard output, where rows can be lost", {
    hint,
  });
}

async function checkOptions(route: Route, registry: Registry): Promise<void> {
  // With no model there are no fields until a file comes, and the other options are checked against a stand-in.
  const fields = route.model === undefined && { model: ANY_MODEL, select: undefined };
  await check([], { ...route, ...fields, to: undefined, table: undefined, part: undefined, registry });
}
