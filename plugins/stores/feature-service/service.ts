import { codeOf, isValueRecord, type LoadRequest, messageOf, StoreError } from "#core";
import { BackOff, PassingFailure, timeoutOf } from "../../shared/staging/index.js";
import { layerUrlOf } from "./address.js";

export type Parameters = Readonly<Record<string, string>>;

interface ServiceError {
  readonly code?: number;
  readonly message?: string;
  readonly description?: string;
  readonly details?: unknown;
}

const CHECK_URL = "Check the layer's URL, and that the server can be reached from here.";
const CERTIFICATE_ERROR = /CERT|SIGNATURE|^ERR_(?:SSL|TLS)/;

/** One layer's REST endpoint. Every request is a POST, so that the token is in no URL. */
export class Service {
  readonly url: URL;
  /** Ends the requests that are under way. */
  signal: AbortSignal;
  /** Sent with every request. */
  common: Parameters = {};
  readonly #token = process.env.ARCGIS_TOKEN?.trim() ?? "";

  constructor(private readonly request: LoadRequest) {
    this.url = layerUrlOf(request.target);
    this.signal = request.signal;
  }

  read<Reply>(operation: string, parameters: Parameters = {}): Promise<Reply> {
    return new BackOff(this.request).repeat(() => this.post(operation, parameters));
  }

  /** One try. An error may come with any HTTP status, most often 200. */
  async post<Reply>(operation: string, parameters: Parameters): Promise<Reply> {
    const { response, text } = await this.#exchange(operation, parameters);
    const reply = parsed(text);
    const retryAfter = response.headers.get("retry-after");
    if (isValueRecord(reply) && isValueRecord(reply.error)) {
      throw this.#failure({ code: response.status, ...reply.error }, retryAfter);
    }
    if (!response.ok) throw this.#failure({ code: response.status, message: response.statusText }, retryAfter);
    if (isValueRecord(reply)) return reply as Reply;
    throw new PassingFailure("store-failed", "the service's reply is not JSON", { hint: CHECK_URL, unconfirmed: true });
  }

  /** The service's own words, less the token, which some servers repeat. */
  wordsOf({ code, message, description, details }: ServiceError): string {
    const sentences = new Set([message, description, details].flat().filter(Boolean));
    let words = [code, ...sentences].join(" ").trim();
    const encoded = new URLSearchParams({ t: this.#token }).toString().slice("t=".length);
    for (const secret of this.#token ? [this.#token, encoded] : []) words = words.replaceAll(secret, "***");
    return words.slice(0, 500);
  }

  async #exchange(operation: string, parameters: Parameters): Promise<{ response: Response; text: string }> {
    const body = new URLSearchParams({ f: "json", ...this.common, ...parameters });
    if (this.#token) body.set("token", this.#token);
    this.signal.throwIfAborted();
    const ending = new AbortController();
    const end = (): void => ending.abort(new Error("no reply came in time"));
    const timer = setTimeout(end, timeoutOf(this.request));
    const { signal } = this;
    signal.addEventListener("abort", end);
    try {
      const options = { method: "POST", body, redirect: "manual", signal: ending.signal } as const;
      const response = await fetch(this.url.href + operation, options);
      return { response, text: await response.text() };
    } catch (error) {
      const cause = error instanceof Error && error.cause ? error.cause : error;
      const message = `the request to ${this.url.host} failed: ${messageOf(cause) || codeOf(cause)}`;
      if (!CERTIFICATE_ERROR.test(codeOf(cause) ?? "")) throw PassingFailure.ofNetwork(message, cause, CHECK_URL);
      const hint = "For a private certificate authority, name its certificate in NODE_EXTRA_CA_CERTS.";
      throw new StoreError("store-unreachable", message, { hint });
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", end);
    }
  }

  #failure(error: ServiceError, retryAfter: string | null): StoreError {
    const code = Number(error.code);
    const words = this.wordsOf(error);
    const message = `the service answered ${words}`;
    if (code >= 300 && code < 400) {
      const hint = "Redirects are not followed, as they would pass the token on. Give the layer's final URL.";
      return new StoreError("store-unreachable", message, { hint });
    }
    if ([401, 403, 498, 499].includes(code)) {
      const hint = this.#token
        ? "Put a fresh token, of a user who may edit this layer, in ARCGIS_TOKEN."
        : "Put a token in the environment variable ARCGIS_TOKEN.";
      return new StoreError("store-denied", message, { hint });
    }
    if (code === 429) return new PassingFailure("store-failed", message, { waitSeconds: waitOf(retryAfter, words) });
    if (code === 408 || (code >= 500 && code < 600)) {
      return new PassingFailure("store-failed", message, { unconfirmed: true, waitSeconds: waitOf(retryAfter, words) });
    }
    const hint = code === 413 ? "Send less at a time, with -o request-bytes=N." : undefined;
    return new StoreError("store-failed", message, { hint: code === 404 ? CHECK_URL : hint });
  }
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The header holds seconds or a date. ArcGIS Online puts the wait in the error's text. */
function waitOf(retryAfter: string | null, words: string): number | undefined {
  const asked = retryAfter ?? /retry after (\d+) sec/i.exec(words)?.[1] ?? "";
  return (/^\d+$/.test(asked) ? Number(asked) : (Date.parse(asked) - Date.now()) / 1000) || undefined;
}
