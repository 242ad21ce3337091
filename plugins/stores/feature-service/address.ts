import { redact } from "#core";
import { badUrl } from "../../shared/sql/index.js";
import { isLoopback } from "../../shared/staging/index.js";

const FORM = "A layer's URL looks like https://HOST/…/rest/services/NAME/FeatureServer/0.";

/** The layer's URL, without a last slash or any parameter. No message repeats it, as it may hold a secret. */
export function layerUrlOf(target: string): URL {
  if (!URL.canParse(target)) throw badUrl("is not valid", FORM);
  const url = new URL(target);
  const afterHost = url.pathname + url.search + url.hash;
  if (url.username || url.password || redact(afterHost) !== afterHost) {
    throw badUrl("holds a token or password", "Take it out, and put the token in the variable ARCGIS_TOKEN.");
  }
  if (url.protocol === "http:" && !isLoopback(url.hostname)) {
    throw badUrl("is plain http, which would show the token and the data to the network", "Use https.");
  }
  const path = url.pathname.replace(/\/+$/, "");
  if (/\/FeatureServer$/i.test(path)) {
    throw badUrl("names a service, and not one of its layers", "Add the layer's number, as in …/FeatureServer/0.");
  }
  if (!/\/FeatureServer\/\d+$/i.test(path)) throw badUrl("is not that of a Feature Service layer", FORM);
  // `f` comes along when the URL is copied from the services directory.
  if ([...url.searchParams.keys()].some((name) => name !== "f")) throw badUrl("has parameters", FORM);
  return new URL(url.origin + path);
}
