// Reads rows of plain decimal numbers, each to the same double as JavaScript's `Number` gives. See plain-rows.ts.

const LF: u32 = 10;
const CR: u32 = 13;
const SPACE: u32 = 32;
const QUOTE: u32 = 34;
const PLUS: u32 = 43;
const MINUS: u32 = 45;
const SLASH: u32 = 47;
const ZERO: u32 = 48;
const LOWER_E: u32 = 101;
const CASE_BIT: u32 = 32;
/** So many digits fit 64 bits. */
const MAX_DIGITS = 19;
const MIN_EXPONENT = -200;
/** Every power of ten that a double holds exactly. */
const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);
const MAX_POWER = 22;
const SPLITTER: f64 = 134217729;

let stoppedAt: usize = 0;

function power(exponent: i32): f64 {
  return load<f64>(POWERS + 8 * exponent);
}

/** What rounding takes from a·b, by Dekker's method. */
function productError(a: f64, b: f64): f64 {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * digits · 10^exponent in double-double arithmetic, which keeps some 30 digits.
 * NaN where the result lies too near the middle of two doubles to tell which is right.
 */
function scaleLong(digits: u64, exponent: i32): f64 {
  if (exponent > 0 || exponent < MIN_EXPONENT) return NaN;
  const rest: u64 = digits >> 53 ? digits & 2047 : 0;
  let high = f64(digits - rest);
  let low = f64(rest);
  for (let left = -exponent; left > 0; left -= MAX_POWER) {
    const divisor = power(min(left, MAX_POWER));
    const quotient = high / divisor;
    low = (high - quotient * divisor - productError(quotient, divisor) + low) / divisor;
    high = quotient;
  }
  const doubt = high * 1e-27;
  const value = high + (low + doubt);
  return value === high + (low - doubt) ? value : NaN;
}

/** Stores the number that starts at an address, and gives the address after it. Gives 0 where it cannot. */
function readNumber(start: usize, mark: u32, target: usize): usize {
  let at = start;
  while (load<u8>(at) === SPACE) at++;
  const isNegative = load<u8>(at) === MINUS;
  if (isNegative || load<u8>(at) === PLUS) at++;
  const first = at;
  let digits: u64 = 0;
  let digit: u32;
  while ((digit = u32(load<u8>(at)) - ZERO) <= 9) {
    digits = 10 * digits + digit;
    at++;
  }
  let count = i32(at - first);
  let exponent = 0;
  if (u32(load<u8>(at)) === mark) {
    const fraction = ++at;
    while ((digit = u32(load<u8>(at)) - ZERO) <= 9) {
      digits = 10 * digits + digit;
      at++;
    }
    exponent = i32(fraction - at);
    count -= exponent;
  }
  if (count === 0) return 0;
  for (let lead = first; count > MAX_DIGITS; lead++) {
    if (load<u8>(lead) === ZERO) count--;
    else if (u32(load<u8>(lead)) !== mark) return 0;
  }
  if ((u32(load<u8>(at)) | CASE_BIT) === LOWER_E) {
    const sign = load<u8>(++at) === MINUS ? -1 : 1;
    if (sign < 0 || load<u8>(at) === PLUS) at++;
    const written = at;
    let size = 0;
    while ((digit = u32(load<u8>(at)) - ZERO) <= 9) {
      size = 10 * size + digit;
      at++;
    }
    if (at === written || at - written > 3) return 0;
    exponent += sign * size;
  }
  let value: f64;
  if (digits >> 53 || abs(exponent) > MAX_POWER) value = scaleLong(digits, exponent);
  // One operation on two exact doubles is rounded correctly (Clinger).
  else value = exponent < 0 ? f64(i64(digits)) / power(-exponent) : f64(i64(digits)) * power(exponent);
  store<f64>(target, isNegative ? -value : value);
  return isNaN(value) ? 0 : at;
}

/** The address of the first separator, line end or quote. */
function afterCell(start: usize, separator: u32): usize {
  let at = start;
  for (let byte: u32 = load<u8>(at); byte !== separator && byte !== LF && byte !== CR && byte !== QUOTE;)
    byte = load<u8>(++at);
  return at;
}

/** Gives the address of the next row, or 0 where this one is not plain. */
function readRow(start: usize, separator: u32, mark: u32, targets: usize, width: i32, row: i32): usize {
  let at = start;
  // A comment starts with one of the characters below "+", or with a slash.
  const first: u32 = load<u8>(at);
  if (!load<usize>(targets) && first !== separator && (first < PLUS || first === SLASH)) return 0;
  for (let column = 0; column < width; column++) {
    if (column > 0 && u32(load<u8>(at++)) !== separator) return 0;
    if (separator === SPACE) while (load<u8>(at) === SPACE) at++;
    const cell = at;
    const target = load<usize>(targets + 4 * column);
    at = target ? readNumber(at, mark, target + 8 * row) : afterCell(at, separator);
    if (!at || (separator === SPACE && at === cell)) return 0;
  }
  while (load<u8>(at) === SPACE) at++;
  if (load<u8>(at) === CR) at++;
  return load<u8>(at) === LF ? at + 1 : 0;
}

/**
 * Reads rows from `start` until one is not plain, and gives their number.
 * @param end an address just after a line feed.
 * @param targets for each of the `width` columns the address of its doubles, or 0 where it is not read.
 */
export function readRows(
  start: usize,
  end: usize,
  separator: u32,
  mark: u32,
  targets: usize,
  width: i32,
  most: i32,
): i32 {
  let count = 0;
  for (stoppedAt = start; stoppedAt < end && count < most; count++) {
    const next = readRow(stoppedAt, separator, mark, targets, width, count);
    if (!next) break;
    stoppedAt = next;
  }
  return count;
}

/** The address of the first row that the last call did not read. */
export function stopAddress(): usize {
  return stoppedAt;
}
