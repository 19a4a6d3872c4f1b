// Reads a plain decimal number straight from bytes, to the same double as `Number` gives. Making a string of each
// cell would take most of the time of reading a file.

const [PLUS, MINUS, ZERO, LOWER_E, CASE_BIT, SPACE] = [43, 45, 48, 101, 32, 32];
/** Every power of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
/** Below this, one more digit still gives an exact whole number. */
const ROOM_FOR_A_DIGIT = 9e14;
const MAX_TAIL_DIGITS = 15;
const MIN_EXPONENT = -200;
const SPLITTER = 2 ** 27 + 1;

/** What rounding takes from a·b, by Dekker's method. */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * (head · 10^tailDigits + tail) · 10^exponent in double-double arithmetic, which keeps some 30 digits.
 * NaN where the result lies too near the middle of two doubles to tell which is right.
 */
function scaleLong(head: number, tail: number, tailDigits: number, exponent: number): number {
  if (exponent > 0 || exponent < MIN_EXPONENT || tailDigits > MAX_TAIL_DIGITS) return NaN;
  const shifted = head * POWERS[tailDigits];
  let high = shifted + tail;
  let low = tail - (high - shifted) + productError(head, POWERS[tailDigits]);
  for (let left = -exponent; left > 0; left -= 22) {
    const divisor = POWERS[Math.min(left, 22)];
    const quotient = high / divisor;
    low = (high - quotient * divisor - productError(quotient, divisor) + low) / divisor;
    high = quotient;
  }
  const doubt = high * 1e-27;
  const value = high + (low + doubt);
  return value === high + (low - doubt) ? value : NaN;
}

/**
 * The number in bytes `start` to `end`, or NaN where they hold anything else, or a number that needs `Number`.
 * @param mark the byte of the decimal separator.
 */
export function parseDecimal(bytes: Uint8Array, start: number, end: number, mark: number): number {
  let at = start;
  while (at < end && bytes[at] === SPACE) at++;
  const isNegative = bytes[at] === MINUS;
  if (isNegative || bytes[at] === PLUS) at++;
  const first = at;
  let markAt = -1;
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) {
      if (digit !== mark - ZERO || markAt >= 0) break;
      markAt = at;
    } else if (head < ROOM_FOR_A_DIGIT) head = 10 * head + digit;
    else {
      tail = 10 * tail + digit;
      tailDigits++;
    }
  }
  if (at - first <= (markAt < 0 ? 0 : 1)) return NaN;
  let exponent = markAt < 0 ? 0 : markAt + 1 - at;
  if (at < end && (bytes[at] | CASE_BIT) === LOWER_E) {
    const sign = bytes[++at] === MINUS ? -1 : 1;
    if (sign < 0 || bytes[at] === PLUS) at++;
    const digitsAt = at;
    let written = 0;
    for (; at < end && bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) written = 10 * written + bytes[at] - ZERO;
    if (at === digitsAt) return NaN;
    exponent += sign * written;
  }
  while (at < end && bytes[at] === SPACE) at++;
  if (at < end) return NaN;
  // One operation on two exact doubles is rounded correctly (Clinger).
  let value: number;
  if (tailDigits > 0 || exponent < -22 || exponent > 22) value = scaleLong(head, tail, tailDigits, exponent);
  else value = exponent < 0 ? head / POWERS[-exponent] : head * POWERS[exponent];
  return isNegative ? -value : value;
}
