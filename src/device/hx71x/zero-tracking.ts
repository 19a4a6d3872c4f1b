// Keeps an empty scale at zero as it drifts. A slow load looks like drift at first, so the correction is only a loan:
// once the reading has crept past the limit, all of it is given back.

/** A change of more than this share of the limit, from one stable reading to the next, is a load. */
const CAPTURE_SHARE = 0.2;
/** The share of the difference that each reading takes up, which leaves the noise in the readings. */
const FOLLOWED_SHARE = 0.2;

/**
 * The offset to take off a stable reading, given the one before. All are in the unit of the readings.
 * @param limit the most drift that is taken for zero.
 * @param noise how far noise alone moves a reading.
 */
export function trackZero(offset: number, value: number, limit: number, noise: number): number {
  if (Math.abs(value - offset) > Math.min(limit, Math.max(CAPTURE_SHARE * limit, noise))) return offset;
  const next = offset + FOLLOWED_SHARE * (value - offset);
  return Math.abs(next) <= limit && Math.abs(value) <= limit + noise ? next : 0;
}
