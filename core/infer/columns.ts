import type { FieldDefinition } from "../model/definition.js";
import { distinctNames, foldName, OWN_PREFIX } from "../names.js";
import type { SourceBatch } from "../reading/row-batches.js";
import { ColumnProfile } from "./column-profile.js";
import type { GuessSettings } from "./guess.js";
import type { ShapeProfile } from "./shape-profile.js";

/** A field to be. */
export interface Column {
  /** As the sources spell it. */
  readonly names: [string, ...string[]];
  readonly profile: ColumnProfile;
  shapes?: ShapeProfile;
}

type Naming = Pick<FieldDefinition, "name" | "from">;

/** The columns of all sources. Names that fold together are one column, unless one table has both. */
export class Columns {
  readonly #all: Column[] = [];
  readonly #byName = new Map<string, Column>();
  readonly #byFoldedName = new Map<string, Column[]>();

  /** @param only The names to attend to, if not all. */
  constructor(
    private readonly settings: GuessSettings,
    private readonly only?: ReadonlySet<string>,
  ) {}

  /** The column for each of a batch's names, and none for tablift's own. */
  of(batch: SourceBatch): (Column | undefined)[] {
    const header = new Set(batch.columns);
    return batch.columns.map((name) => {
      if (name.startsWith(OWN_PREFIX) || this.only?.has(name) === false) return undefined;
      const known = this.#byName.get(name);
      if (known === undefined) return this.#join(name, header) ?? this.#create(name, batch);
      return known.names.find((other) => header.has(other)) === name ? known : this.#split(name, known, batch);
    });
  }

  /** Each column, with what its field is called and read from. */
  named(): [Column, Naming][] {
    const given = this.#all.map(({ names: [name] }) => (name.trim() === "" ? "" : name));
    const distinct = distinctNames(given, foldName);
    return this.#all.map((column, index) => [column, this.#naming(distinct[index] ?? "", column)]);
  }

  #naming(name: string, { names }: Column): Naming {
    const [first] = names;
    // A spelling that no field claims exactly would go to each of the columns that it folds to.
    const hasTwin = this.#alike(first).length > 1;
    if (names.length > 1 && (hasTwin || name !== first)) return { name, from: names };
    return name === first ? { name } : { name, from: first };
  }

  #alike(name: string): readonly Column[] {
    return this.#byFoldedName.get(foldName(name)) ?? [];
  }

  #join(name: string, header: ReadonlySet<string>): Column | undefined {
    const column = this.#alike(name).find(({ names }) => !names.some((other) => header.has(other)));
    column?.names.push(name);
    if (column) this.#byName.set(name, column);
    return column;
  }

  #create(name: string, { spellings }: SourceBatch): Column {
    const noted = spellings?.[name];
    const { dateOrder = noted?.dateOrder, decimal = noted?.decimal } = this.settings;
    const column: Column = {
      names: [name],
      profile: new ColumnProfile(name, { ...this.settings, dateOrder, decimal }),
    };
    this.#all.push(column);
    this.#byName.set(name, column);
    this.#byFoldedName.set(foldName(name), [...this.#alike(name), column]);
    return column;
  }

  /** Two spellings that were taken for one column have met in a table. */
  #split(name: string, joined: Column, batch: SourceBatch): Column {
    joined.names.splice(joined.names.indexOf(name), 1);
    const column = this.#create(name, batch);
    // Its earlier values were mixed with the other's, so nothing is known of them.
    column.profile.keepAsText();
    return column;
  }
}
