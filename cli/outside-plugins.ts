import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { createRegistry, importerFor, messageOf, type Plugin, type Registry, UsageError } from "#library";
import { findConfig, type Mapping, parseConfig } from "./config/file.js";
import type { WatchOptions } from "./daemon/options.js";

export type PluginFlags = Pick<WatchOptions, "plugins" | "config">;

/** The built-in plugins, after those that the flags and the configuration name. */
export async function registryFrom({ plugins = [], config }: PluginFlags): Promise<Registry> {
  const file = findConfig(config);
  const configured = file ? await configuredPlugins(await parseConfig(file), file.path) : [];
  return createRegistry([...(await importPlugins(plugins, process.cwd())), ...configured]);
}

/** Looks at nothing else in the configuration, so that what only the daemon needs cannot break other commands. */
export async function configuredPlugins({ plugins }: Mapping, file: string): Promise<Plugin[]> {
  const refuse = (message: string): never => {
    throw new UsageError("bad-config", message, { file, at: "plugins" });
  };
  const entries: unknown[] = Array.isArray(plugins ?? []) ? [plugins ?? []].flat(2) : refuse("must be a list");
  const { withVariables } = await import("./config/check.js");
  const named = entries.map((entry) => {
    if (typeof entry === "string") return String(withVariables(entry, refuse));
    return isPlugin(entry) ? entry : refuse("must list files, packages or plugins");
  });
  return importPlugins(named, dirname(file));
}

/** @param entries Plugins, or the names of files, or of packages that are installed for `folder`. */
export async function importPlugins(entries: readonly (string | Plugin)[], folder: string): Promise<Plugin[]> {
  const plugins: Plugin[] = [];
  for (const entry of entries) plugins.push(...(typeof entry === "string" ? await exportsOf(entry, folder) : [entry]));
  return plugins;
}

async function exportsOf(name: string, folder: string): Promise<Plugin[]> {
  const path = resolve(folder, name);
  const isFile = /\.[cm]?[jt]s$/.test(name) && existsSync(path);
  let exported: unknown;
  try {
    const importer = await importerFor(join(folder, "index.js"));
    exported = await importer.import(isFile ? path : name, { default: true });
  } catch (error) {
    const message = `the plugin "${name}" could not be loaded: ${messageOf(error).split("\n")[0]}`;
    throw new UsageError("bad-plugin", message, { hint: "Name a file, or a package that is installed here." });
  }
  const plugins = [exported].flat();
  if (plugins.length > 0 && plugins.every(isPlugin)) return plugins;
  throw new UsageError("bad-plugin", `"${name}" exports no plugin`, {
    hint: "Its default export must be what defineReader or defineStore gives, or a list of those.",
  });
}

function isPlugin(value: unknown): value is Plugin {
  return (
    typeof value === "object" && value !== null && "kind" in value && ["reader", "store"].includes(`${value.kind}`)
  );
}
