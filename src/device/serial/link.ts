// A serial port that several readers share, and that keeps itself open for as long as one of them listens.
import { badSetting, cancelled, LabError, toLabError } from "../../base/errors";
import { LineSplitter } from "./lines";
import { closePort, openPort } from "./port";

const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 5000;

export interface SerialConnection {
  write(text: string): void;
  close(): Promise<void>;
}

/** Opens a device. `onLost` tells that it has gone; the link then closes the connection. */
export type Connect = (onData: (chunk: Uint8Array) => void, onLost: () => void) => Promise<SerialConnection>;

export interface LinkOptions {
  path: string;
  baudRate: number;
  /** How long without a byte counts as silence; 0 for never. */
  silenceMs: number;
  reopenWhenSilent: boolean;
  /** Stands in for the port. */
  simulator?: Connect;
}

export type LinkState =
  | { name: "connecting" | "connected" | "borrowed"; problem?: undefined }
  | { name: "disconnected" | "silent" | "garbled"; problem: LabError };

export interface LinkReader {
  onState(state: LinkState): void;
  /** Whole lines that arrived together. */
  onLines(lines: string[]): void;
  /** The first line of a connection, whose start may be missing. */
  onFirstLine(tail: string): void;
}

function connectTo(path: string, baudRate: number): Connect {
  return async (onData, onLost) => {
    const port = await openPort({ path, baudRate });
    port.on("data", onData).on("close", onLost);
    return { write: (text) => void port.write(text), close: () => closePort(port.off("data", onData)) };
  };
}

export class SerialLink {
  readonly path: string;
  readonly baudRate: number;
  readonly simulated: boolean;
  state: LinkState = { name: "connecting" };
  private readonly readers = new Set<LinkReader>();
  private connection: SerialConnection | undefined;
  /** Opening, closing and lending take turns, so that none finds the port half open. */
  private turns: Promise<unknown> = Promise.resolve();
  private retryMs = FIRST_RETRY_MS;
  private retryTimer: NodeJS.Timeout | undefined;
  private silenceTimer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(private readonly options: LinkOptions) {
    this.path = options.path;
    this.baudRate = options.baudRate;
    this.simulated = options.simulator !== undefined;
  }

  subscribe(reader: LinkReader): void {
    this.readers.add(reader);
    reader.onState(this.state);
    void this.inTurn(() => this.open());
  }

  /** Where this was the last reader, resolves once the port is free. */
  async unsubscribe(reader: LinkReader): Promise<void> {
    this.readers.delete(reader);
    // While it is lent, the port is the borrower's to free.
    if (this.readers.size > 0 || this.state.name === "borrowed") return;
    await this.inTurn(async () => {
      await this.release();
      this.setState({ name: "connecting" });
    });
  }

  /** Text written while the port is not open is dropped. */
  write(text: string): void {
    this.connection?.write(text);
  }

  /**
   * Closes the port, lets `work` alone use its path, and reopens it for the readers. Borrowers take turns, and `signal`
   * ends the wait for one's turn.
   */
  async borrow<Result>(work: (path: string) => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    if (this.simulated) throw badSetting("This serial port is a simulated sensor. Choose a real port.");
    signal?.throwIfAborted();
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(cancelled());
      signal?.addEventListener("abort", giveUp);
      this.inTurn(() => {
        signal?.removeEventListener("abort", giveUp);
        if (this.closed || signal?.aborted) throw cancelled();
        return this.lend(work);
      }).then(resolve, reject);
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    this.readers.clear();
    await this.inTurn(() => this.release());
  }

  private inTurn<Result>(step: () => Promise<Result>): Promise<Result> {
    const result = this.turns.then(step);
    this.turns = result.catch(() => undefined);
    return result;
  }

  private async lend<Result>(work: (path: string) => Promise<Result>): Promise<Result> {
    await this.release();
    this.setState({ name: "borrowed" });
    try {
      return await work(this.path);
    } finally {
      this.setState({ name: "connecting" });
      this.retryMs = FIRST_RETRY_MS;
      void this.inTurn(() => this.open());
    }
  }

  private async open(): Promise<void> {
    if (this.connection || this.closed || this.readers.size === 0) return;
    const { simulator, silenceMs } = this.options;
    const splitter = new LineSplitter((tail) => this.readers.forEach((reader) => reader.onFirstLine(tail)));
    try {
      const connection: SerialConnection = await (simulator ?? connectTo(this.path, this.baudRate))(
        (chunk) => this.receive(splitter, chunk),
        () => this.reopen(connection, this.unplugged()),
      );
      this.connection = connection;
    } catch (error) {
      this.retry(toLabError(error));
      return;
    }
    if (silenceMs > 0) this.silenceTimer = setTimeout(() => this.noticeSilence(), silenceMs);
    this.setState({ name: "connected" });
  }

  private async release(): Promise<void> {
    clearTimeout(this.retryTimer);
    clearTimeout(this.silenceTimer);
    const { connection } = this;
    this.connection = this.silenceTimer = undefined;
    await connection?.close();
  }

  private reopen(connection: SerialConnection | undefined, problem: LabError): void {
    if (connection !== this.connection) return;
    void this.inTurn(async () => {
      if (connection !== this.connection) return;
      await this.release();
      this.retry(problem);
    });
  }

  private retry(problem: LabError): void {
    this.setState({ name: "disconnected", problem });
    clearTimeout(this.retryTimer);
    this.retryTimer = setTimeout(() => void this.inTurn(() => this.open()), this.retryMs);
    this.retryMs = Math.min(LAST_RETRY_MS, 2 * this.retryMs);
  }

  private receive(splitter: LineSplitter, chunk: Uint8Array): void {
    // Only data proves a connection: a device that opens and at once fails must not be retried at full speed.
    this.retryMs = FIRST_RETRY_MS;
    this.silenceTimer?.refresh();
    const lines = splitter.push(chunk);
    if (splitter.garbled) {
      if (this.state.name !== "garbled") this.setState({ name: "garbled", problem: this.wrongBaudRate() });
      return;
    }
    this.setState({ name: "connected" });
    if (lines.length > 0) this.readers.forEach((reader) => reader.onLines(lines));
  }

  private noticeSilence(): void {
    const problem = new LabError(
      "LAB_PORT_SILENT",
      `Nothing from ${this.path} for ${this.options.silenceMs / 1000} s. ` +
        "Check that the sketch runs and that the baud rate is its own, or allow a longer silence.",
    );
    this.setState({ name: "silent", problem });
    if (this.options.reopenWhenSilent) this.reopen(this.connection, problem);
  }

  private unplugged(): LabError {
    return new LabError("LAB_PORT_MISSING", `${this.path} was unplugged. Plug it in again, and reading resumes.`);
  }

  private wrongBaudRate(): LabError {
    return new LabError(
      "LAB_PORT_GARBLED",
      `Wrong baud rate? At ${this.baudRate} baud, ${this.path} gives no readable text. ` +
        "Set the rate of the sketch's Serial.begin(); labkit's own firmware uses 115200.",
    );
  }

  private setState(state: LinkState): void {
    if (state.name === this.state.name && state.problem?.code === this.state.problem?.code) return;
    this.state = state;
    this.readers.forEach((reader) => reader.onState(state));
  }
}
