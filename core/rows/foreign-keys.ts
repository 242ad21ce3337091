import type { ForeignKey } from "../contracts/table.js";
import type { Cell } from "../contracts/values.js";
import type { Plan } from "../plan/plan.js";
import type { CheckedBatch, RowProblem } from "./checked-batch.js";
import { Key } from "./key.js";
import { KeyIndex } from "./key-index.js";

/** Tells which keys a table of the target has. Where the foreign key names no table, the one being loaded is meant. */
export type HasKeys = (foreignKey: ForeignKey, keys: readonly Cell[][]) => Promise<boolean[]>;

/** A foreign key, and the values of it that the target is known to have. */
export class Reference {
  readonly key: Key;
  readonly #found: KeyIndex;

  constructor(
    { model, run }: Plan,
    readonly foreignKey: ForeignKey,
    private readonly hasKeys: HasKeys | undefined,
  ) {
    this.key = new Key(model, foreignKey.columns);
    this.#found = new KeyIndex(run.scope.temporaryFile());
  }

  /**
   * The rows that refer to something which the target lacks, each with the identity of what it refers to.
   * @param asksAgain Earlier answers are not trusted.
   */
  async missingIn(
    { cells }: CheckedBatch,
    indexes: readonly number[],
    asksAgain = false,
  ): Promise<Map<number, string>> {
    const missing = new Map<number, string>();
    for (const index of indexes) {
      const identity = this.key.identify(cells, index);
      if (identity !== undefined && (asksAgain || !this.hasKeys || !this.#found.get(identity)))
        missing.set(index, identity);
    }
    if (missing.size === 0 || !this.hasKeys) return missing;
    const wanted = [...new Map([...missing].map(([index, identity]) => [identity, index]))];
    const keys = wanted.map(([, index]) => this.key.cellsOf(cells, index));
    const answers = await this.hasKeys(this.foreignKey, keys);
    for (const [at, [identity]] of wanted.entries())
      if (answers[at] || asksAgain) this.#found.set(identity, Number(answers[at] === true));
    return new Map([...missing].filter(([, identity]) => !this.#found.get(identity)));
  }

  problem({ cells }: CheckedBatch, index: number, detail = ""): RowProblem {
    const { table = "this table", references } = this.foreignKey;
    return this.key.problem(cells, index, "foreign-key", `matches no ${references.join(", ")} in ${table}${detail}`);
  }
}

/** The model's references to other tables. It warns of any that cannot be checked. */
export function referencesToOthers(plan: Plan, hasKeys: HasKeys | undefined): Reference[] {
  return plan.model.foreignKeys.flatMap((foreignKey) => {
    if (foreignKey.table === undefined) return [];
    if (hasKeys) return new Reference(plan, foreignKey, hasKeys);
    const message = `not checked, as there is no target in which to look up "${foreignKey.table}"`;
    plan.run.warn({ code: "foreign-key-unchecked", field: foreignKey.columns.join(", "), message });
    return [];
  });
}
