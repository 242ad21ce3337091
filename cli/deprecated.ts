// What plugins need, as `tablift` exported it before there was `tablift/plugin`. It stays for the programs that use it.
export {
  /** @deprecated Import it from `tablift/plugin`. */
  type Batch,
  /** @deprecated Import it from `tablift/plugin`. */
  boundsOf,
  /** @deprecated Import it from `tablift/plugin`. */
  type Crs,
  /** @deprecated Import it from `tablift/plugin`. */
  chooseEncoding,
  /** @deprecated Import it from `tablift/plugin`. */
  codeOf,
  /** @deprecated Import it from `tablift/plugin`. */
  defineReader,
  /** @deprecated Import it from `tablift/plugin`. */
  defineStore,
  /** @deprecated Import it from `tablift/plugin`. */
  didYouMean,
  /** @deprecated Import it from `tablift/plugin`. */
  distinctNames,
  /** @deprecated Import it from `tablift/plugin`. */
  type Encoding,
  /** @deprecated Import it from `tablift/plugin`. */
  type ExistingColumn,
  /** @deprecated Import it from `tablift/plugin`. */
  type ExistingTable,
  /** @deprecated Import it from `tablift/plugin`. */
  type ForeignKey,
  /** @deprecated Import it from `tablift/plugin`. */
  fromEsriJson,
  /** @deprecated Import it from `tablift/plugin`. */
  fromGeoJson,
  /** @deprecated Import it from `tablift/plugin`. */
  fromWkb,
  /** @deprecated Import it from `tablift/plugin`. */
  GRID_OPTIONS,
  /** @deprecated Import it from `tablift/plugin`. */
  type GridChunk,
  /** @deprecated Import it from `tablift/plugin`. */
  type GridOptions,
  /** @deprecated Import it from `tablift/plugin`. */
  gridToBatches,
  /** @deprecated Import it from `tablift/plugin`. */
  guardFormula,
  /** @deprecated Import it from `tablift/plugin`. */
  isValueRecord,
  /** @deprecated Import it from `tablift/plugin`. */
  LIMIT_OPTIONS,
  /** @deprecated Import it from `tablift/plugin`. */
  type Limits,
  /** @deprecated Import it from `tablift/plugin`. */
  type LoadPlan,
  /** @deprecated Import it from `tablift/plugin`. */
  type LoadRequest,
  /** @deprecated Import it from `tablift/plugin`. */
  limitExceeded,
  /** @deprecated Import it from `tablift/plugin`. */
  messageOf,
  /** @deprecated Import it from `tablift/plugin`. */
  type OptionSpec,
  /** @deprecated Import it from `tablift/plugin`. */
  PackedRows,
  /** @deprecated Import it from `tablift/plugin`. */
  type Part,
  /** @deprecated Import it from `tablift/plugin`. */
  type ReadContext,
  /** @deprecated Import it from `tablift/plugin`. */
  type Reader,
  /** @deprecated Import it from `tablift/plugin`. */
  type ReaderDefinition,
  /** @deprecated Import it from `tablift/plugin`. */
  type ReadSettings,
  /** @deprecated Import it from `tablift/plugin`. */
  type RecordBatch,
  /** @deprecated Import it from `tablift/plugin`. */
  type Refusal,
  /** @deprecated Import it from `tablift/plugin`. */
  type RowBatch,
  /** @deprecated Import it from `tablift/plugin`. */
  readText,
  /** @deprecated Import it from `tablift/plugin`. */
  readUtf8,
  /** @deprecated Import it from `tablift/plugin`. */
  redact,
  /** @deprecated Import it from `tablift/plugin`. */
  reprojector,
  /** @deprecated Import it from `tablift/plugin`. */
  resolveCrs,
  /** @deprecated Import it from `tablift/plugin`. */
  type ShapeColumn,
  /** @deprecated Import it from `tablift/plugin`. */
  type Source,
  /** @deprecated Import it from `tablift/plugin`. */
  type Store,
  /** @deprecated Import it from `tablift/plugin`. */
  type StoreContext,
  /** @deprecated Import it from `tablift/plugin`. */
  type StoreDefinition,
  /** @deprecated Import it from `tablift/plugin`. */
  type StoreLoad,
  /** @deprecated Import it from `tablift/plugin`. */
  type TableSchema,
  /** @deprecated Import it from `tablift/plugin`. */
  toEsriJson,
  /** @deprecated Import it from `tablift/plugin`. */
  toWkb,
  /** @deprecated Import it from `tablift/plugin`. */
  toWkt,
  /** @deprecated Import it from `tablift/plugin`. */
  type UnreadableRecord,
  /** @deprecated Import it from `tablift/plugin`. */
  type WriteBatch,
} from "#library";
