// What the readers of particular kinds of XML share with this one.

export { childNamed, childrenNamed, childText, type ParsedElement, parseDocument } from "./document.js";
export { type Feature, type Field, layerBatches } from "./layer.js";
export { asBoolean, asNumber, asTime, toCoordinate } from "./typed.js";
