// Reads the chip with no microcontroller: an SPI port's MOSI is its clock, and MISO its data. The SPI hardware times
// the pulses, so Linux cannot stretch one past the 60 µs that power the chip down.
import type { Connect } from "../serial/connection";
import type { SpiBus, SpiOptions } from "../spi/spidev";
import { FIRST_MODE_PULSES } from "./chip";
import { parseModeCommand, reportLine } from "./protocol";

/** Pulses of 1 µs, where the chip takes 0.2 to 50. Some controllers rest MOSI high in mode 0. */
export const SPI_SETTINGS: Omit<SpiOptions, "path"> = { speedHz: 1_000_000, mode: 1 };

/** A third of the time between conversions at 80 Hz. */
const POLL_MS = 4;
const NO_SENSOR_MS = 1000;
/** Conversions to drop after power-up or a mode change: the ADC's digital filter needs four to settle. */
const SETTLING_CONVERSIONS = 4;
const DATA_BYTES = 6;
const FOUR_PULSES = 0b10101010;
const LAST_PULSES = [0b10000000, 0b10100000, 0b10101000];
const NO_PULSE = Uint8Array.of(0);

/** The chip's reads, as steps that never wait. */
export class SpiConverter {
  /** Selects the mode. */
  pulses = FIRST_MODE_PULSES;
  private lastPulses: number | undefined;
  private unsettled = 0;

  constructor(private readonly transfer: SpiBus["transfer"]) {}

  /** The counts of a settled conversion, where one is ready. */
  poll(): number | undefined {
    if (this.transfer(NO_PULSE)[0] !== 0) return undefined;
    const sent = new Uint8Array(DATA_BYTES + 2).fill(FOUR_PULSES, 0, DATA_BYTES);
    sent[DATA_BYTES] = LAST_PULSES[this.pulses - FIRST_MODE_PULSES];
    const received = this.transfer(sent);
    // The 25th pulse takes the data line high. One that stays low is shorted, or has no chip on it.
    if (received[DATA_BYTES + 1] !== 0xff) return void this.restart();
    if (this.pulses !== this.lastPulses) {
      // This conversion was still made in the old mode.
      this.unsettled = 1 + SETTLING_CONVERSIONS;
      this.lastPulses = this.pulses;
    }
    if (this.unsettled > 0) return void this.unsettled--;
    let bits = 0;
    // Each bit is taken in the low half of its pulse, long after the edge that set it.
    for (const byte of received.subarray(0, DATA_BYTES)) {
      for (let shift = 6; shift >= 0; shift -= 2) bits = (bits << 1) | ((byte >> shift) & 1);
    }
    return (bits << 8) >> 8;
  }

  /** The chip may have lost its power, and its mode with it. */
  restart(): void {
    this.lastPulses = undefined;
  }
}

/** Gives the lines of labkit's firmware and obeys its commands, so that all else is as on a serial port. */
export function connectSpi(open: () => Promise<SpiBus>): Connect {
  return async (onData, onLost) => {
    const bus = await open();
    const converter = new SpiConverter((sent) => bus.transfer(sent));
    const startedMs = performance.now();
    let [sequence, reportedMs, polls] = [0, 0, 0];
    const poll = (): void => {
      let counts: number | undefined;
      try {
        counts = converter.poll();
      } catch {
        clearInterval(timer);
        return onLost();
      }
      const nowMs = performance.now() - startedMs;
      // Polls are counted too, because a stall of this process is no fault of the sensor.
      const isDead = ++polls > NO_SENSOR_MS / POLL_MS / 2 && nowMs - reportedMs >= NO_SENSOR_MS;
      if (counts === undefined && !isDead) return;
      if (counts === undefined) converter.restart();
      [reportedMs, polls] = [nowMs, 0];
      // The first line of a connection is dropped as partial, so an empty one goes first.
      onData(Buffer.from((sequence === 0 ? "\n" : "") + reportLine(sequence++, nowMs, counts, converter.pulses)));
    };
    const timer = setInterval(poll, POLL_MS);
    return {
      write(text) {
        converter.pulses = parseModeCommand(text) ?? converter.pulses;
        polls = 0;
      },
      close() {
        clearInterval(timer);
        return bus.close();
      },
    };
  };
}
