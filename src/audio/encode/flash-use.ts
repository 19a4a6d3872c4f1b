export interface FlashSpace {
  /** The chip's name, where it has one. */
  part?: string;
  /** In bytes. */
  size: number;
  /** The bytes that the program and its bootloader need. */
  reserved: number;
}

export interface FlashUse extends FlashSpace {
  /** The sound's share of the whole flash: 1 is all of it. */
  share: number;
  /** Whether it fits beside what is reserved. */
  fits: boolean;
  /** Where it does not: the highest sample rate in Hz at which it would, if there is one. */
  fittingRate?: number;
}

/** @param sizeAt the bytes that the result takes at a sample rate, with its table. */
export function flashUse(
  space: FlashSpace,
  soundBytes: number,
  sampleRateHz: number,
  sizeAt: (rateHz: number) => number,
): FlashUse {
  const fitsAt = (rateHz: number): boolean => sizeAt(rateHz) <= space.size - space.reserved;
  const use = { ...space, share: soundBytes / space.size, fits: fitsAt(sampleRateHz) };
  if (use.fits || !fitsAt(1)) return use;
  let fittingRate = 1;
  for (let tooHigh = sampleRateHz; tooHigh - fittingRate > 1;) {
    const middle = Math.floor((fittingRate + tooHigh) / 2);
    if (fitsAt(middle)) fittingRate = middle;
    else tooHigh = middle;
  }
  return { ...use, fittingRate };
}
