import type { StoreContext, StoreError } from "#core";
import { unconfirmedCommit } from "./errors.js";

export const INTERRUPT_TIMEOUT_MS = 3000;

/** The life of one connection, whatever its driver. It throws StoreErrors, or the reason why the load was cancelled. */
export abstract class ServerSession {
  /** Why the connection ended, which says more than the errors of the statements that follow. */
  protected lost: unknown;
  /** Fails the running statement, which a driver may leave waiting when its connection is destroyed. */
  private abandon: ((reason: Error) => void) | undefined;
  private committing: Promise<unknown> | undefined;
  private closing: Promise<void> | undefined;
  private readonly cancel = (): void => void this.close();

  constructor(readonly context: StoreContext) {
    context.signal.addEventListener("abort", this.cancel);
  }

  /** Gives the session of the first of the ways to connect, with TLS or without, that the server takes. */
  protected static async first<Settings, Session extends ServerSession>(
    context: StoreContext,
    ways: readonly Settings[],
    create: (settings: Settings) => Session,
  ): Promise<Session> {
    let failure: unknown;
    for (const settings of ways) {
      context.signal.throwIfAborted();
      const session = create(settings);
      try {
        await session.start();
        return session;
      } catch (error) {
        await session.close();
        const tls = session.tlsFailure(error);
        if (tls !== "refused" || session.tlsFailure(failure) !== "refused") failure = error;
        if (!tls) break;
      }
    }
    throw failure;
  }

  /** Connects, and overrides the server's defaults. */
  protected abstract start(): Promise<void>;
  /** Tells whether the server has no TLS, or has rules that turn away a connection of this kind. */
  protected abstract tlsFailure(error: unknown): "unsupported" | "refused" | undefined;
  /** Says goodbye on a connection that is idle. */
  protected abstract end(): Promise<void>;
  /** Ends the session from another connection: a server that is busy or blocked does not notice that we have gone. */
  protected abstract interrupt(): Promise<void>;
  protected abstract destroy(): void;
  protected abstract explain(error: unknown): StoreError;

  /** Rolls back whatever is not committed. A commit that is under way is seen through. */
  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  protected seeThrough<Result>(commit: Promise<Result>): Promise<Result> {
    this.committing = commit;
    return commit.catch((error: unknown) => {
      throw unconfirmedCommit(error);
    });
  }

  /** Runs one statement. The caller waits for each before it begins the next. */
  protected async run<Result>(statement: () => Promise<Result>): Promise<Result> {
    this.context.signal.throwIfAborted();
    if (this.closing) throw this.explain(new Error("the load has ended"));
    try {
      return await new Promise((resolve, reject) => {
        this.abandon = reject;
        statement().then(resolve, reject);
      });
    } catch (error) {
      if (!this.committing) this.context.signal.throwIfAborted();
      throw this.explain(this.lost ?? error);
    } finally {
      this.abandon = undefined;
    }
  }

  private async shutDown(): Promise<void> {
    this.context.signal.removeEventListener("abort", this.cancel);
    await this.committing?.catch(() => {});
    if (!this.lost) await (this.abandon ? this.interrupt() : this.end()).catch(() => {});
    this.destroy();
    this.abandon?.(new Error("the load has ended"));
  }
}
