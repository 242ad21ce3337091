import type { ExistingTable, LoadPlan, LoadRequest, Refusal, WriteBatch } from "#core";
import { duplicateKey, type Reason } from "../../shared/sql/index.js";
import type { KeySet } from "../../shared/staging/index.js";
import type { Domains } from "./domains.js";
import { Encoder, emptyShapeOf, type Feature } from "./encode.js";
import { type Attributes, fieldNamed, type Layer } from "./layer.js";
import type { Queries, StoredFeature } from "./queries.js";
import { Repeats } from "./repeats.js";
import { assertSearchable, type Key, namesOf } from "./where.js";

/** What is known of the layer before the first row. */
export interface Target {
  readonly request: LoadRequest;
  readonly layer: Layer;
  readonly domains: Domains;
  readonly existing: ExistingTable;
  readonly queries: Queries;
}

/** A feature that is ready to send. */
export interface Edit {
  readonly json: string;
  /** Its size in a request's body. */
  readonly bytes: number;
  /** Its number among the rows that reached the store, from 1. */
  readonly ordinal: number;
  /** The object id of the feature that it updates; undefined if it is new. */
  readonly id: number | undefined;
}

interface Candidate {
  readonly row: number;
  readonly feature: Feature;
  stored?: StoredFeature;
}

/** Checks rows against the layer and the features in it, and makes edits of those that pass. It writes nothing. */
export class Stage {
  /** A row updates the feature that has this key. */
  readonly matchKey: Key | undefined;
  /** No other feature may have one of these keys. */
  readonly uniqueKeys: readonly Key[];
  readonly #encoder: Encoder;
  readonly #repeats: Repeats;
  #rows = 0;

  constructor(
    private readonly target: Target,
    plan: LoadPlan,
    seen: KeySet,
  ) {
    const { request, layer, existing } = target;
    const keyOf = (names: readonly string[]): Key => names.flatMap((name) => fieldNamed(layer, name) ?? []);
    const isReplace = request.mode === "replace";
    // A unique index would refuse a new feature while the old one is there, so a replace overwrites that in place.
    const matched = (isReplace ? existing.uniqueKeys[0] : plan.upsertKey) ?? [];
    const all = [plan.primaryKey, ...plan.uniqueKeys, ...existing.uniqueKeys];
    const beside = (keys: readonly (readonly string[])[]): Key[] => {
      const distinct = new Map(keys.map((names) => [names.toSorted().join(), names]));
      for (const names of [[], [layer.objectIdField], matched]) distinct.delete(names.toSorted().join());
      return [...distinct.values()].map(keyOf);
    };
    this.matchKey = matched.length > 0 ? keyOf(matched) : undefined;
    this.uniqueKeys = beside(isReplace ? existing.uniqueKeys : all);
    this.#repeats = new Repeats([...(this.matchKey ? [this.matchKey] : []), ...beside(all)], seen);
    for (const key of [this.matchKey ?? [], ...this.uniqueKeys]) assertSearchable(key);
    this.#encoder = new Encoder(layer, request);
  }

  async check(batch: WriteBatch): Promise<{ edits: Edit[]; refusals: Refusal[] }> {
    const refusals: Refusal[] = [];
    const candidates: Candidate[] = [];
    for (const [row, cells] of batch.rows.entries()) {
      const encoded = this.#encoder.encode(cells, batch.columns, row);
      if (Array.isArray(encoded)) refusals.push(...encoded);
      else candidates.push({ row, feature: encoded });
    }
    if (this.matchKey) refusals.push(...(await this.#match(this.matchKey, candidates)));
    for (const key of this.uniqueKeys) refusals.push(...(await this.#duplicates(key, candidates)));

    const refused = new Set(refusals.map(({ row }) => row));
    const edits: Edit[] = [];
    for (const { row, feature, stored } of candidates.filter(({ row }) => !refused.has(row))) {
      const sent = stored ? this.#updateOf(feature, stored, batch) : this.#additionOf(feature);
      const json = JSON.stringify(sent);
      const bytes = new URLSearchParams({ "": `${json},` }).toString().length;
      const problems = this.#problemsOf(sent, stored, bytes);
      if (problems.length === 0) problems.push(...this.#repeats.claim({ ...stored?.attributes, ...sent.attributes }));
      refusals.push(...problems.map((problem) => ({ ...problem, row })));
      if (problems.length === 0) edits.push({ json, bytes, ordinal: this.#rows + row + 1, id: stored?.id });
    }
    this.#rows += batch.rows.length;
    return { edits, refusals };
  }

  #lookUp(key: Key, candidates: readonly Candidate[]): Promise<StoredFeature[][]> {
    const { queries, domains } = this.target;
    const rows = candidates.map(({ feature }) => feature.attributes);
    return queries.withKeys(key, rows, domains.subtypeField ? [domains.subtypeField] : []);
  }

  async #match(key: Key, candidates: readonly Candidate[]): Promise<Refusal[]> {
    const found = await this.#lookUp(key, candidates);
    const column = namesOf(key).join(", ");
    return candidates.flatMap((candidate, index) => {
      const { row } = candidate;
      const features = found[index] ?? [];
      candidate.stored = features[0];
      if (features.length > 1)
        return { row, ...duplicateKey(namesOf(key), `matches ${features.length} features of the layer`) };
      if (features.length === 1 || column !== this.target.layer.objectIdField) return [];
      return { row, column, code: "store-refused", message: "matches no feature, and only the service gives out ids" };
    });
  }

  async #duplicates(key: Key, candidates: readonly Candidate[]): Promise<Refusal[]> {
    const found = await this.#lookUp(key, candidates);
    return candidates.flatMap(({ row, stored }, index) => {
      const other = found[index]?.find(({ id }) => id !== stored?.id);
      if (!other) return [];
      return { row, ...duplicateKey(namesOf(key), `is already in the layer, at object id ${other.id}`) };
    });
  }

  #additionOf({ attributes, geometry }: Feature): Feature {
    const { objectIdField } = this.target.layer;
    if (attributes[objectIdField] === undefined) return { attributes, geometry };
    const message = "the service gives new features ids of its own, so the file's are not kept";
    this.target.request.warn({ code: "ids-not-kept", field: objectIdField, message });
    return { attributes: { ...attributes, [objectIdField]: undefined }, geometry };
  }

  /** An upsert changes only the columns that the file has. A replace leaves nothing of the old feature. */
  #updateOf({ attributes, geometry }: Feature, { id }: StoredFeature, { updates }: WriteBatch): Feature {
    const { request, layer, existing } = this.target;
    const changed = existing.columns.filter(({ name, readOnly }) =>
      request.mode === "replace" ? !readOnly : updates.includes(name),
    );
    const givenOrDefault = (name: string): Attributes[string] =>
      attributes[name] === undefined ? (fieldNamed(layer, name)?.defaultValue ?? null) : attributes[name];
    const values = changed.filter(({ type }) => type !== "geometry").map(({ name }) => [name, givenOrDefault(name)]);
    return {
      attributes: { ...Object.fromEntries(values), [layer.objectIdField]: id },
      geometry: changed.some(({ type }) => type === "geometry") ? (geometry ?? emptyShapeOf(layer)) : undefined,
    };
  }

  #problemsOf(sent: Feature, stored: StoredFeature | undefined, bytes: number): Reason[] {
    const { request, layer, domains, existing } = this.target;
    const problems: Reason[] = [];
    for (const { name, required, hasDefault } of existing.columns) {
      const value = sent.attributes[name];
      if (!required || (value === undefined ? stored || hasDefault : value !== null)) continue;
      problems.push({ column: name, code: "required", message: "has no value, but the layer's field needs one" });
    }
    const withSubtype = { ...stored?.attributes, ...sent.attributes };
    for (const field of layer.fields) {
      const message = sent.attributes[field.name] !== undefined && domains.problemOf(field, withSubtype);
      if (message) problems.push({ column: field.name, code: "store-refused", message });
    }
    if (stored && sent.geometry && layer.allowGeometryUpdates === false) {
      const message = "the layer does not allow a feature's shape to be updated; --select can leave the shapes out";
      problems.push({ code: "store-refused", message });
    }
    if (bytes > featureBytesOf(request)) {
      const message = `the feature takes ${bytes} bytes, too many for one request; -o request-bytes=N allows more`;
      problems.push({ code: "store-limit", message });
    }
    return problems;
  }
}

/** How many bytes of a request are left for features, beside the token and the other parameters. */
export function featureBytesOf({ options }: LoadRequest): number {
  const otherParameters = 128 + 3 * (process.env.ARCGIS_TOKEN?.length ?? 0);
  return Number(options["request-bytes"]) - otherParameters;
}
