import type { ConnectionOptions } from "node:tls";
import type { ClientConfig } from "pg";
import { badUrl, CONNECT_TIMEOUT_SECONDS, readPem, splitUrl } from "../../shared/sql/index.js";

/**
 * The ways to connect, in the order to try them. The driver reads the URL and the PG* variables, except for TLS: there
 * it differs from psql, whose meanings users expect.
 */
export function connectionSettings(target: string): ClientConfig[] {
  const { address, parameters } = splitUrl(target);
  const take = (name: string): string | undefined => {
    const value = parameters.get(name) ?? process.env[`PG${name.replace("_", "").toUpperCase()}`];
    parameters.delete(name);
    return value || undefined;
  };
  const file = (name: string): Buffer | undefined => {
    const path = take(name);
    return path === "system" ? undefined : readPem(name, path);
  };

  const trustsSystem = (parameters.get("sslrootcert") ?? process.env.PGSSLROOTCERT) === "system";
  const mode = take("sslmode") ?? (trustsSystem ? "verify-full" : "prefer");
  const files = {
    ca: file("sslrootcert"),
    cert: file("sslcert"),
    key: file("sslkey"),
    passphrase: take("sslpassword"),
  };
  const timeout = take("connect_timeout") ?? process.env.PGCONNECT_TIMEOUT ?? CONNECT_TIMEOUT_SECONDS;
  return tlsChoices(mode, files).map((ssl) => ({
    connectionString: `${address}?${parameters}`,
    connectionTimeoutMillis: Number(timeout) * 1000,
    fallback_application_name: "tablift",
    keepAlive: true,
    ssl,
  }));
}

function tlsChoices(mode: string, files: ConnectionOptions): (ConnectionOptions | false)[] {
  const anyHost = { ...files, checkServerIdentity: (): undefined => undefined };
  const encrypted = { ...anyHost, rejectUnauthorized: files.ca !== undefined };
  switch (mode) {
    case "disable":
      return [false];
    case "allow":
      return [false, encrypted];
    case "prefer":
      return [encrypted, false];
    case "require":
      return [encrypted];
    case "verify-ca":
      // Anybody can get a certificate from a public authority, so without a private one the host must match.
      return [files.ca ? anyHost : files];
    case "verify-full":
      return [files];
    default:
      throw badUrl(
        `has the unknown sslmode "${mode}"`,
        "Use disable, allow, prefer, require, verify-ca or verify-full.",
      );
  }
}
