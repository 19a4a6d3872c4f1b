// A serial port that several readers share, and that keeps itself open for as long as one of them listens.
import { badSetting, cancelled, LabError, toLabError } from "../../base/errors";
import { BaudSearch } from "./baud";
import { type Connect, type SerialConnection, SerialDevice, type SerialDeviceOptions } from "./connection";
import { DEPLOY_MS } from "./kept";
import { LineSplitter } from "./lines";

const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 5000;
/** Longer than a USB adapter holds bytes back. */
const PAUSE_MS = 30;

export interface LinkOptions extends SerialDeviceOptions {
  baudRate: number;
  /** Try other rates where this one gives noise. */
  findBaudRate?: boolean;
  /** How long without a byte counts as silence; 0 for never. */
  silenceMs: number;
  reopenWhenSilent: boolean;
  /** Stands in for the serial port. */
  connect?: Connect;
}

export type LinkState =
  | { name: "connecting" | "searching" | "connected" | "borrowed"; problem?: undefined }
  | { name: "disconnected" | "silent" | "garbled"; problem: LabError };

export interface LinkReader {
  onState(state: LinkState): void;
  /** Whole lines that arrived together. */
  onLines(lines: string[]): void;
  /** The first line of a connection, whose start may be missing. */
  onFirstLine(tail: string): void;
}

/** Links that hold their port open with no reader, in the hope that one returns after a deploy. */
const lingering = new Set<SerialLink>();

export class SerialLink {
  /** Where the device was last found, and the rate at which it is read. */
  path: string;
  baudRate: number;
  state: LinkState = { name: "connecting" };
  isClosed = false;
  private readonly device: SerialDevice;
  private readonly search: BaudSearch | undefined;
  private readonly readers = new Set<LinkReader>();
  private connection: SerialConnection | undefined;
  private splitter = new LineSplitter();
  /** Opening, closing and lending take turns, so that none finds the port half open. */
  private turns: Promise<unknown> = Promise.resolve();
  private retryMs = FIRST_RETRY_MS;
  private lastDataMs = 0;
  private retryTimer: NodeJS.Timeout | undefined;
  private silenceTimer: NodeJS.Timeout | undefined;
  private lingerTimer: NodeJS.Timeout | undefined;

  constructor(private readonly options: LinkOptions) {
    this.path = options.path;
    this.baudRate = options.baudRate;
    this.device = new SerialDevice(options);
    this.search = options.findBaudRate ? new BaudSearch(options.baudRate) : undefined;
  }

  /** Names the device, with whatever was found out about it. */
  get description(): string {
    const { path, baudRate } = this.options;
    const found = this.baudRate === baudRate ? "" : ` at ${this.baudRate} baud`;
    return `${this.path}${this.path === path ? "" : ` (formerly ${path})`}${found}`;
  }

  subscribe(reader: LinkReader): void {
    clearTimeout(this.lingerTimer);
    lingering.delete(this);
    this.readers.add(reader);
    reader.onState(this.state);
    void this.inTurn(() => this.open());
  }

  /**
   * Where this was the last reader, resolves once the port is free. One that `mayReturn` leaves a serial port open for
   * a while instead: reopening restarts most Arduinos, and many sketches tare as they start.
   */
  async unsubscribe(reader: LinkReader, mayReturn = false): Promise<void> {
    this.readers.delete(reader);
    // While it is lent, the port is the borrower's to free.
    if (this.readers.size > 0 || this.state.name === "borrowed") return;
    if (!mayReturn || !this.connection || this.options.connect) return this.releaseIfUnread();
    lingering.add(this);
    clearTimeout(this.lingerTimer);
    this.lingerTimer = setTimeout(() => void this.releaseIfUnread(), DEPLOY_MS).unref();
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
    if (this.options.connect) throw badSetting("This serial port is a simulated sensor. Choose a real port.");
    signal?.throwIfAborted();
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(cancelled());
      signal?.addEventListener("abort", giveUp);
      this.inTurn(() => {
        signal?.removeEventListener("abort", giveUp);
        if (this.isClosed || signal?.aborted) throw cancelled();
        return this.lend(work);
      }).then(resolve, reject);
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.readers.clear();
    await this.inTurn(() => this.release());
  }

  private releaseIfUnread(): Promise<void> {
    return this.inTurn(async () => {
      if (this.readers.size > 0) return;
      await this.release();
      this.setState({ name: "connecting" });
    });
  }

  /** A deploy may have given the port to this link, while another still holds it. */
  private async evictOthers(): Promise<void> {
    const others = [...lingering].filter((other) => other !== this && other.options.path === this.options.path);
    await Promise.all(others.map((other) => other.releaseIfUnread()));
  }

  private inTurn<Result>(step: () => Promise<Result>): Promise<Result> {
    const result = this.turns.then(step);
    this.turns = result.catch(() => undefined);
    return result;
  }

  private async lend<Result>(work: (path: string) => Promise<Result>): Promise<Result> {
    await this.release();
    await this.evictOthers();
    this.setState({ name: "borrowed" });
    try {
      return await work(await this.device.locate());
    } finally {
      this.setState({ name: "connecting" });
      this.retryMs = FIRST_RETRY_MS;
      void this.inTurn(() => this.open());
    }
  }

  private async open(): Promise<void> {
    if (this.connection || this.isClosed || this.readers.size === 0) return;
    const { connect = this.device.connect, silenceMs } = this.options;
    this.startNewLine();
    await this.evictOthers();
    try {
      const connection: SerialConnection = await connect(
        (chunk) => this.receive(chunk),
        () => this.reopen(connection, this.unplugged()),
        this.baudRate,
      );
      this.connection = connection;
      this.path = connection.path ?? this.path;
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
    clearTimeout(this.lingerTimer);
    const { connection } = this;
    this.connection = this.silenceTimer = undefined;
    await connection?.close();
    lingering.delete(this);
  }

  private startNewLine(): void {
    this.splitter = new LineSplitter((tail) => this.readers.forEach((reader) => reader.onFirstLine(tail)));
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

  private receive(chunk: Uint8Array): void {
    // Only data proves a connection: a device that opens and at once fails must not be retried at full speed.
    this.retryMs = FIRST_RETRY_MS;
    this.silenceTimer?.refresh();
    const { splitter, search } = this;
    const nowMs = performance.now();
    const lines = splitter.push(chunk, nowMs - this.lastDataMs >= PAUSE_MS);
    this.lastDataMs = nowMs;
    if (splitter.heard === "line") search?.hearLine();
    if (splitter.heard === "noise" && search?.hearNoise(nowMs)) return this.tryNextRate(search);
    if (search?.isSearching) return;
    if (!splitter.garbled || search) this.setState({ name: "connected" });
    else if (this.state.name !== "garbled") this.setState({ name: "garbled", problem: this.wrongBaudRate() });
    if (lines.length > 0) this.readers.forEach((reader) => reader.onLines(lines));
  }

  private tryNextRate(search: BaudSearch): void {
    this.baudRate = search.next();
    this.connection?.setBaudRate?.(this.baudRate);
    this.startNewLine();
    this.silenceTimer?.refresh();
    if (!search.hasTriedAll) return this.setState({ name: "searching" });
    const message = `${this.path} gives no readable text at any usual baud rate. Check the port, and that the sketch prints lines.`;
    this.setState({ name: "garbled", problem: new LabError("LAB_PORT_GARBLED", message) });
  }

  private noticeSilence(): void {
    // At a wrong rate, every byte may be dropped as a framing error.
    if (this.search?.isSearching && !this.search.hasTriedAll) return this.tryNextRate(this.search);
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
        `Set the rate of the sketch's Serial.begin(), or tick "Find the rate". labkit's own firmware uses 115200.`,
    );
  }

  private setState(state: LinkState): void {
    if (state.name === this.state.name && state.problem?.code === this.state.problem?.code) return;
    this.state = state;
    this.readers.forEach((reader) => reader.onState(state));
  }
}
