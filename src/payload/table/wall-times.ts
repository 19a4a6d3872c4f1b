// Turns the wall times of a log into moments. The clocks show one hour twice when summer time ends, and only the order
// of the rows tells the two passes apart:
//   02:00 02:30 02:00 02:30   in order of time: the second pass starts at the step back, or ends there if newest first
//   02:00 02:00 02:30 02:30   in order of the wall time: each has twice its usual rows, and the later are the second pass
import { fromWallTime, zoneOffsetMs } from "../../base/time-zone";

const HOUR_MS = 3_600_000;
/** In a faster log, rows share a time by chance. */
const SLOW_STEP_MS = 60_000;
/** So many times in turn with as many rows show that each time has those. */
const STEADY_TIMES = 3;

/** Gives a function that takes the wall times in the log's order. */
export function wallTimeReader(zone: string | undefined): (wallTime: number) => number {
  let [quarter, offsetMs, isRepeated] = [NaN, 0, false];
  let [previous, isSecondPass] = [NaN, false];
  /** The rows so far at this time, and those at the last time before the repeated hour. */
  let [rows, usualRows, steadyTimes] = [0, 1, 0];
  let [wasRepeated, wasRising] = [false, false];
  let [isNewestFirst, isSlow, isHourly] = [false, false, false];
  return (wallTime) => {
    if (Number.isNaN(wallTime)) return NaN;
    // Clocks change on a quarter of an hour.
    if (Math.floor(wallTime / (HOUR_MS / 4)) !== quarter) {
      quarter = Math.floor(wallTime / (HOUR_MS / 4));
      const moment = fromWallTime(wallTime, zone);
      offsetMs = wallTime - moment;
      isRepeated = zoneOffsetMs(moment + HOUR_MS, zone) === offsetMs - HOUR_MS;
    }
    const stepMs = wallTime - previous;
    if (stepMs !== 0 && !wasRepeated) {
      steadyTimes = rows === usualRows ? steadyTimes + 1 : 1;
      usualRows = rows;
      // A far step back is the start of another sensor's rows, or of another run.
      isNewestFirst = stepMs < 0 && stepMs >= -HOUR_MS;
      isSlow = Math.abs(stepMs) >= SLOW_STEP_MS;
      isHourly = Math.abs(stepMs) >= HOUR_MS;
      isSecondPass = isNewestFirst;
    } else if (isNewestFirst ? stepMs > 0 : stepMs < 0 && wasRising) isSecondPass = !isNewestFirst;
    rows = stepMs === 0 ? rows + 1 : 1;
    previous = wallTime;
    wasRepeated = isRepeated;
    wasRising = stepMs >= 0;
    if (!isRepeated) return wallTime - offsetMs;
    const isTwin = rows > usualRows && (isHourly || (isSlow && steadyTimes >= STEADY_TIMES));
    return wallTime - offsetMs + ((isTwin ? !isNewestFirst : isSecondPass) ? HOUR_MS : 0);
  };
}
