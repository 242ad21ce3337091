// The private entry `#core`, for built-in code. What is exported here alone may change at any time.
export type { Inspection } from "./api/inspect.js";
export type { Records } from "./api/read.js";
export { oneTable } from "./contracts/define-store.js";
export type { Input } from "./contracts/input.js";
export type { LoadResult, Progress, Rejection } from "./contracts/result.js";
export { ValueProblem } from "./convert/converter.js";
export { flushFolder } from "./flush-folder.js";
export { DIMENSIONS, GEOMETRY_TYPES, geometryTypeNamed, isShapeType } from "./geometry/shape.js";
export { importerFor } from "./importer.js";
export { defineModel } from "./model/define.js";
export type { Check, CustomFieldType, FieldDefinition, ModelDefinition, Row, Transform } from "./model/definition.js";
export type { RowOf } from "./model/row-of.js";
export type { CheckOptions, LoadOptions, ReadOptions } from "./plan/options.js";
export * from "./plugin.js";
export type { Registry } from "./registry.js";
