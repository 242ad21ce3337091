import type Database from "better-sqlite3";

/** The keys of a load, in a temporary database that SQLite keeps on disk and removes by itself. */
export class KeySet {
  readonly #insert: Database.Statement<[string]>;
  readonly #select: Database.Statement<[string]>;

  private constructor(private readonly database: Database.Database) {
    database.exec("PRAGMA journal_mode = OFF; CREATE TABLE keys (key TEXT PRIMARY KEY) WITHOUT ROWID; BEGIN");
    this.#insert = database.prepare("INSERT OR IGNORE INTO keys VALUES (?)");
    this.#select = database.prepare("SELECT 1 FROM keys WHERE key = ?");
  }

  static async open(): Promise<KeySet> {
    // Imported late, because the stores' descriptors load this folder at every start.
    const { default: Sqlite } = await import("better-sqlite3");
    return new KeySet(new Sqlite(""));
  }

  /** False if the key was there already. */
  add(key: string): boolean {
    return this.#insert.run(key).changes > 0;
  }

  has(key: string): boolean {
    return this.#select.get(key) !== undefined;
  }

  close(): void {
    this.database.close();
  }
}
