import { type Column, foldName, type Problem, plannedSchema, type TableSchema } from "#library";
import { tableOf } from "./routes.js";
import { withoutSecrets } from "./secrets.js";
import type { Settings } from "./settings.js";

/** For each thing that a model says of its table, such as a field's type, what it says. */
type Description = ReadonlyMap<string, string>;

/** Where the routes of one table describe it differently. Each is compared with the first that has a model. */
export async function compareModels({ routes, registry }: Settings): Promise<Problem[]> {
  const firstOfTable = new Map<string, { number: number; description: Description }>();
  const problems: Problem[] = [];
  for (const [index, route] of routes.length > 1 ? routes.entries() : []) {
    const table = route.model === undefined ? undefined : await tableOf(route);
    if (table === undefined) continue;
    const own = { number: index + 1, description: describe(await plannedSchema({ ...route, table }, registry)) };
    const place = `${withoutSecrets(route.to)}\n${table.toLowerCase()}`;
    const first = firstOfTable.get(place) ?? own;
    firstOfTable.set(place, first);
    const differences = [...new Set([...first.description.keys(), ...own.description.keys()])].flatMap((subject) => {
      const [theirs, ours] = [first, own].map(({ description }) => description.get(subject) ?? "not stored");
      return theirs === ours
        ? []
        : `${subject} is ${theirs} in route ${first.number} and ${ours} in route ${own.number}`;
    });
    if (differences.length === 0) continue;
    const cure = "Describe the table in one model, and name that under `extends` in the others.";
    problems.push({
      code: "models-disagree",
      message: `the models of "${table}" disagree: ${differences.join("; ")}. ${cure}`,
    });
  }
  return problems;
}

function describe({ columns, primaryKey, uniqueKeys }: TableSchema): Description {
  const keyText = (key: readonly string[]): string => `(${key.map(foldName).sort().join(", ")})`;
  return new Map([
    ...columns.map((column) => [`the field "${foldName(column.name)}"`, typeText(column)] as const),
    ["the primary key", primaryKey.length > 0 ? keyText(primaryKey) : "none"],
    ["the list of unique keys", uniqueKeys.map(keyText).sort().join(" ") || "empty"],
  ]);
}

function typeText({ type, generated, precision, scale, geometry }: Column): string {
  if (geometry) return [geometry.type, geometry.dimensions, geometry.crs?.slice(0, 40)].filter(Boolean).join(" ");
  if (precision !== undefined || scale !== undefined) return `${type}(${precision ?? "any"}, ${scale ?? "any"})`;
  return generated ? `generated ${type}` : type;
}
