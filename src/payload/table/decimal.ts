// Reads a plain decimal number straight from bytes, to the same double as `Number` gives. Making a string of each
// cell would take most of the time of reading a file.

const SPACE = 32;
const PLUS = 43;
const MINUS = 45;
const ZERO = 48;
const NINE = 57;
const LOWER_E = 101;
const CASE_BIT = 32;
/** Every power of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/**
 * The number in bytes `start` to `end`, or NaN where they hold anything else.
 * @param mark the byte of the decimal separator.
 */
export function parseDecimal(bytes: Buffer, start: number, end: number, mark: number): number {
  let at = start;
  while (at < end && bytes[at] === SPACE) at++;
  const isNegative = at < end && bytes[at] === MINUS;
  if (isNegative || (at < end && bytes[at] === PLUS)) at++;
  const first = at;
  let markAt = -1;
  let digits = 0;
  for (; at < end; at++) {
    if (bytes[at] >= ZERO && bytes[at] <= NINE) digits = 10 * digits + (bytes[at] - ZERO);
    else if (bytes[at] === mark && markAt < 0) markAt = at;
    else break;
  }
  if (at - first <= (markAt < 0 ? 0 : 1)) return NaN;
  let exponent = markAt < 0 ? 0 : markAt + 1 - at;
  if (at + 1 < end && (bytes[at] | CASE_BIT) === LOWER_E) {
    const sign = bytes[++at] === MINUS ? -1 : 1;
    if (sign < 0 || bytes[at] === PLUS) at++;
    const digitsAt = at;
    let written = 0;
    for (; at < end && bytes[at] >= ZERO && bytes[at] <= NINE; at++) written = 10 * written + bytes[at] - ZERO;
    if (at === digitsAt) return NaN;
    exponent += sign * written;
  }
  while (at < end && bytes[at] === SPACE) at++;
  if (at < end) return NaN;
  if (digits > Number.MAX_SAFE_INTEGER || !(Math.abs(exponent) < POWERS.length))
    return Number(bytes.toString("latin1", start, end).replace(",", "."));
  // One operation on two exact doubles is rounded correctly (Clinger).
  const value = exponent < 0 ? digits / POWERS[-exponent] : digits * POWERS[exponent];
  return isNegative ? -value : value;
}
