// Finds a sketch's baud rate by listening. The port stays open meanwhile, so the board is not restarted.

/** The commonest first. 74880 is an ESP8266's own. */
const USUAL_RATES = [115_200, 9600, 57_600, 38_400, 19_200, 74_880, 230_400, 250_000, 460_800, 921_600, 4800, 2400];
/** Noise must last this long: a boot message at another rate is over sooner. */
const PATIENCE_MS = { searching: 600, found: 3000 };

export class BaudSearch {
  /** Whether a clean line has come at this rate. */
  isFound = false;
  private readonly rates: number[];
  private at = 0;
  private moves = 0;
  private noiseSinceMs: number | undefined;

  constructor(firstRate: number) {
    this.rates = [...new Set([firstRate, ...USUAL_RATES])];
  }

  get rate(): number {
    return this.rates[this.at];
  }

  get isSearching(): boolean {
    return this.moves > 0;
  }

  get hasTriedAll(): boolean {
    return this.moves >= this.rates.length;
  }

  hearLine(): void {
    this.isFound = true;
    this.moves = 0;
    this.noiseSinceMs = undefined;
  }

  /** Gives true where it is time for the next rate. */
  hearNoise(nowMs: number): boolean {
    this.noiseSinceMs ??= nowMs;
    return nowMs - this.noiseSinceMs >= (this.isFound ? PATIENCE_MS.found : PATIENCE_MS.searching);
  }

  next(): number {
    // A board that has been given a new sketch most likely has one of the commonest rates.
    this.at = this.isFound && this.at > 0 ? 0 : (this.at + 1) % this.rates.length;
    this.moves++;
    this.isFound = false;
    this.noiseSinceMs = undefined;
    return this.rate;
  }
}
