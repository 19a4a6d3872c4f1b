/** The quickest delivery of the last one or two such spans shows where the device's clock stands. */
const SPAN_MS = 3000;
const CORRECTION_TIME_MS = 2000;
/** Four times the error of an Arduino's ceramic resonator. */
const MAX_SLEW = 0.02;
/** An error beyond this is no drift: the host's clock was set. */
const MAX_ERROR_MS = 2000;

function clamp(value: number, limit: number): number {
  return Math.max(-limit, Math.min(limit, value));
}

/**
 * Maps one run of a device's clock onto the host's. A line can arrive late but never early, so the least difference
 * between the two clocks is the true one. The mapping moves towards it gently, which keeps readings evenly spaced.
 */
export class DeviceClock {
  private leastOffsetMs = Infinity;
  private earlierOffsetMs = Infinity;
  private spanStart = { deviceMs: -Infinity, hostMs: -Infinity };
  private offsetMs: number | undefined;
  private lastDeviceMs = 0;

  /** Notes when a line arrived. Call it for all lines of a batch before `toHostMs`. */
  observe(deviceMs: number, hostMs: number): void {
    const { spanStart } = this;
    if (deviceMs - spanStart.deviceMs >= SPAN_MS && Math.abs(hostMs - spanStart.hostMs) >= SPAN_MS) {
      this.earlierOffsetMs = this.leastOffsetMs;
      this.leastOffsetMs = Infinity;
      this.spanStart = { deviceMs, hostMs };
    }
    this.leastOffsetMs = Math.min(this.leastOffsetMs, hostMs - deviceMs);
  }

  toHostMs(deviceMs: number): number {
    const targetMs = Math.min(this.leastOffsetMs, this.earlierOffsetMs);
    const errorMs = clamp((this.offsetMs ?? targetMs) - targetMs, MAX_ERROR_MS);
    const elapsedMs = deviceMs - this.lastDeviceMs;
    const correctionMs = clamp(errorMs * Math.min(1, elapsedMs / CORRECTION_TIME_MS), MAX_SLEW * elapsedMs);
    this.offsetMs = targetMs + errorMs - correctionMs;
    this.lastDeviceMs = deviceMs;
    return Math.round(deviceMs + this.offsetMs);
  }
}
