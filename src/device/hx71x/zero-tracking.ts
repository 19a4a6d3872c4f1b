// Keeps an empty scale at zero as it drifts. A slow load looks like drift at first, so the correction is provisional:
// once the reading creeps past the limit, all of it is shown again.

/** A change of more than this share of the limit, from one reading to the next, is a step of the load. */
const STEP_SHARE = 0.2;
/** The share of the difference that each reading takes up, which leaves the noise in the readings. */
const FOLLOWED_SHARE = 0.2;

/** All are in the unit of the readings, and untracked. */
export interface ZeroObservation {
  value: number;
  previous: number;
  /** How far noise alone moves a reading. */
  noise: number;
  isStable: boolean;
}

/**
 * The offset to take off a reading, given the one before.
 * @param limit the most drift that is taken for zero.
 */
export function trackZero(
  offset: number,
  { value, previous, noise, isStable }: ZeroObservation,
  limit: number,
): number {
  const step = Math.min(limit, Math.max(STEP_SHARE * limit, noise));
  if (Math.abs(value) > limit) {
    const hasCreptOut = Math.abs(previous) <= limit && Math.abs(value - previous) <= Math.max(step, 2 * noise);
    return hasCreptOut ? 0 : offset;
  }
  return isStable && Math.abs(value - offset) <= step ? offset + FOLLOWED_SHARE * (value - offset) : offset;
}
