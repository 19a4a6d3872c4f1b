import { setTimeout as sleep } from "node:timers/promises";
import { isTemporary } from "./errors";
import { FtpProfile } from "./ftp-control";
import { FtpSession } from "./ftp-session";
import { hadNoDataConnection } from "./refusals";
import type { Endpoint, RemoteSession } from "./session";
import { ServerTraits } from "./traits";

/** Long enough to carry a connection from one job of a busy flow to the next, and below servers' own limits. */
const IDLE_MS = 75_000;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 15_000;
/** How long a server's limit on connections is believed. */
const LIMIT_MEMORY_MS = 5 * 60_000;

export interface RunOptions {
  signal?: AbortSignal;
  /** For work that must not happen twice, such as an append: only the connecting is retried. */
  once?: boolean;
}

interface Waiter {
  resolve(session: RemoteSession): void;
  reject(error: unknown): void;
}

/** A pool of connections to one server, which retries what may pass. */
export class RemoteServer {
  readonly traits = new ServerTraits();
  private readonly profile: FtpProfile;
  private readonly idle = new Map<RemoteSession, NodeJS.Timeout>();
  private readonly busy = new Set<RemoteSession>();
  private readonly opening = new Set<AbortController>();
  private readonly waiters = new Set<Waiter>();
  private limit = { connections: Infinity, until: 0 };
  private isClosed = false;

  constructor(
    readonly endpoint: Endpoint,
    readonly connections = 4,
    private readonly retries = 4,
  ) {
    this.profile = new FtpProfile(endpoint, this.traits, connections > 1);
  }

  get idleConnections(): number {
    return this.idle.size;
  }

  /** Lends `work` a session. After a temporary fault it runs again, so it must be safe to repeat. */
  async run<T>(work: (session: RemoteSession) => Promise<T>, { signal, once = false }: RunOptions = {}): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      let session: RemoteSession | undefined;
      let hasBegun = false;
      const abort = (): void => session?.close();
      signal?.addEventListener("abort", abort);
      try {
        session = await this.acquire(signal);
        signal?.throwIfAborted();
        if (once) await session.ping();
        hasBegun = true;
        return await work(session);
      } catch (error) {
        signal?.throwIfAborted();
        const mayHaveActed = once && hasBegun && !hadNoDataConnection(error);
        if (!isTemporary(error) || attempt >= this.retries || mayHaveActed) throw error;
      } finally {
        signal?.removeEventListener("abort", abort);
        if (session) this.release(session);
      }
      // A connection that was lost, or went stale in the pool, is replaced at once the first time.
      const pauseMs = session && attempt === 0 ? 0 : Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** attempt);
      await pause(pauseMs, signal);
    }
  }

  /** Starts logins ahead of the work that will need them, once one has succeeded. */
  warmUp(connections: number): void {
    const open = this.busy.size + this.idle.size;
    const wanted = Math.min(connections, this.allowedConnections());
    while (open > 0 && !this.isClosed && open + this.opening.size < wanted) void this.open();
  }

  /** Ends idle connections, and the others as soon as their work lets go of them: a cancelled job still tidies up. */
  close(): void {
    this.isClosed = true;
    this.dropUnwantedLogins();
    for (const session of this.idle.keys()) this.takeIdle(session).close();
  }

  private acquire(signal?: AbortSignal): Promise<RemoteSession> {
    signal?.throwIfAborted();
    let leave: () => void;
    return new Promise<RemoteSession>((resolve, reject) => {
      const waiter = { resolve, reject };
      leave = (): void => {
        this.waiters.delete(waiter);
        this.dropUnwantedLogins();
        reject(signal?.reason as Error);
      };
      signal?.addEventListener("abort", leave);
      this.waiters.add(waiter);
      this.serve();
    }).finally(() => signal?.removeEventListener("abort", leave));
  }

  private release(session: RemoteSession): void {
    this.busy.delete(session);
    const expire = (): void => this.takeIdle(session).close();
    this.idle.set(session, setTimeout(expire, this.isClosed ? 0 : IDLE_MS).unref());
    this.serve();
  }

  private takeIdle(session: RemoteSession): RemoteSession {
    clearTimeout(this.idle.get(session));
    this.idle.delete(session);
    return session;
  }

  private serve(): void {
    // One that has opened its next data connection goes first, and else the last one used.
    const rank = (session: RemoteSession): number => (session.hasEarlyConnection ? 0 : 1);
    for (const session of [...this.idle.keys()].reverse().sort((a, b) => rank(a) - rank(b))) {
      const [waiter] = this.waiters;
      if (!session.isOpen) this.takeIdle(session).close();
      else if (waiter) {
        this.waiters.delete(waiter);
        this.busy.add(this.takeIdle(session));
        waiter.resolve(session);
      }
    }
    // One login must succeed before others start: several wrong passwords at once get an address banned.
    const allowed = this.busy.size === 0 ? 1 : this.allowedConnections();
    while (this.opening.size < this.waiters.size && this.busy.size + this.opening.size < allowed) void this.open();
  }

  private allowedConnections(): number {
    return Math.min(this.connections, performance.now() < this.limit.until ? this.limit.connections : Infinity);
  }

  private dropUnwantedLogins(): void {
    if (this.waiters.size === 0) for (const attempt of this.opening) attempt.abort();
  }

  private async open(): Promise<void> {
    const attempt = new AbortController();
    this.opening.add(attempt);
    let session: (RemoteSession & { open(): Promise<void> }) | undefined;
    try {
      session = await this.createSession();
      attempt.signal.throwIfAborted();
      attempt.signal.addEventListener("abort", () => session?.close());
      await session.open();
      this.opening.delete(attempt);
      this.release(session);
    } catch (error) {
      session?.close();
      this.opening.delete(attempt);
      if (!attempt.signal.aborted) this.backOff(error);
      this.serve();
    }
  }

  /** Where other connections work, the server has reached its limit, and the work waits for those. */
  private backOff(error: unknown): void {
    if (this.busy.size + this.idle.size > 0) {
      const connections = this.busy.size + this.idle.size + this.opening.size;
      this.limit = { connections, until: performance.now() + LIMIT_MEMORY_MS };
    } else if (this.opening.size === 0) {
      for (const waiter of this.waiters) waiter.reject(error);
      this.waiters.clear();
    }
  }

  private async createSession(): Promise<RemoteSession & { open(): Promise<void> }> {
    if (this.endpoint.protocol !== "sftp") return new FtpSession(this.profile);
    // ssh2 is slow to load, and most servers never need it.
    const { SftpSession } = await import("./sftp-session.js");
    return new SftpSession(this.endpoint, this.traits);
  }
}

/** Waits, and rejects with the signal's own reason. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal }).catch(() => signal?.throwIfAborted());
}
