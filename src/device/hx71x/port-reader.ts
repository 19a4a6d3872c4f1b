// Ties an instrument to a serial link: it follows the link's state, and keeps the firmware in the wanted mode.
import { setTimeout as sleep } from "node:timers/promises";
import { badInput, LabError } from "../../base/errors";
import { type Chip, type Mode, pulsesOf } from "./chip";
import type { Instrument, InstrumentListener } from "./instrument";
import { modeCommand, parseFirmwareLine } from "./protocol";
import type { LinkReader, LinkState, SerialLink } from "../serial/link";

const MODE_RETRY_MS = 1000;
/** Two nodes that want different modes of one board must not fight for ever. */
const MAX_MODE_REQUESTS = 3;
/** Long enough for an Arduino to restart and its sensor to settle, or for a puff of air to leak away. */
const SETTLE_TIMEOUT_MS = 10_000;
const SETTLE_POLL_MS = 50;

export interface PortListener extends InstrumentListener {
  onState(state: LinkState): void;
}

export class PortReader implements LinkReader {
  private modeRequests = 0;
  private requestedAtMs = -Infinity;
  private readonly listener: InstrumentListener;

  constructor(
    private readonly link: SerialLink,
    private readonly chip: Chip,
    private readonly instrument: Instrument,
    private readonly outputs: PortListener,
  ) {
    this.listener = {
      ...outputs,
      onWrongMode: () => this.requestMode(),
      onEvent: (event) => {
        if (event.event === "greeting" || event.event === "reset") this.allowModeRequests();
        outputs.onEvent(event);
      },
    };
  }

  onState(state: LinkState): void {
    // A silent or garbled device is still the same one: it may only be slow, and the lines that it loses can be counted.
    if (state.name === "disconnected" || state.name === "borrowed") {
      this.instrument.disconnect();
      this.allowModeRequests();
    }
    this.outputs.onState(state);
  }

  onLines(lines: string[]): void {
    this.instrument.read(lines, Date.now(), this.listener);
  }

  /** Only a checksum can show that a first line is whole. A report would spoil the timing of its batch. */
  onFirstLine(tail: string): void {
    if (parseFirmwareLine(tail)?.kind === "greeting") this.onLines([tail]);
  }

  setMode(mode: Mode): void {
    if (this.link.state.name === "connected" && this.instrument.latest && !this.instrument.decoder.firmware) {
      throw badInput("Only labkit's own firmware can change its mode. Flash firmware/hx710, or edit your sketch.");
    }
    if (mode !== this.instrument.mode) this.instrument.interrupt();
    this.instrument.wantedMode = mode;
    this.allowModeRequests();
  }

  /** Waits for a stable reading, as a scale does, but not for long. With `anyWillDo`, only for a first one. */
  async settle(signal: AbortSignal, anyWillDo = false): Promise<void> {
    const deadline = performance.now() + SETTLE_TIMEOUT_MS;
    const { instrument } = this;
    const isSettled = (): boolean => (anyWillDo ? instrument.latest !== undefined : instrument.isSettled);
    while (!isSettled() && !this.isHopeless && performance.now() < deadline) {
      await sleep(SETTLE_POLL_MS);
      signal.throwIfAborted();
    }
    if (this.link.state.problem) throw this.link.state.problem;
  }

  /** Whether waiting would change nothing. */
  private get isHopeless(): boolean {
    return this.link.state.name === "disconnected" || this.instrument.scale.problem !== undefined;
  }

  private allowModeRequests(): void {
    this.modeRequests = 0;
    this.requestedAtMs = -Infinity;
  }

  /** Called for the firmware's lines alone, so nothing is written to other sketches, which take letters as commands. */
  private requestMode(): void {
    const { wantedMode } = this.instrument;
    if (!wantedMode || performance.now() - this.requestedAtMs < MODE_RETRY_MS) return;
    this.requestedAtMs = performance.now();
    if (this.modeRequests++ < MAX_MODE_REQUESTS) return this.link.write(modeCommand(pulsesOf(this.chip, wantedMode)));
    this.instrument.interrupt();
    const message =
      `The board does not stay in mode ${wantedMode}. ` +
      "Give all nodes on this port the same mode, and check the wire to the board's RX pin.";
    this.outputs.onError(new LabError("LAB_WRONG_MODE", message));
  }
}
