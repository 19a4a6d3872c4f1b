// Turns each kind of input to a waterfall into rows, without holding the event loop.
import { isDeepStrictEqual } from "node:util";
import { PcmDecoder, type PcmFormat } from "../../audio/formats/pcm";
import { inSlices, pacer } from "../../base/pace";
import type { Samples } from "../../signal/filter/sections";
import { levelsDbOf, spectraIn } from "./spectra";
import { type Analysis, bandOf, type WaterfallRow, rowOf, ROWS, Spectrogram } from "./spectrogram";

const SLICE_BYTES = 1 << 16;

export class RowMaker {
  private spectrogram: Spectrogram | undefined;
  private decoder: PcmDecoder | undefined;

  constructor(
    private readonly analysis: Analysis,
    private readonly onRow: (row: WaterfallRow) => void,
  ) {}

  /** Forgets the stream so far. */
  reset(): void {
    this.spectrogram = this.decoder = undefined;
  }

  /** The next samples of a stream. A missing one counts as silence. */
  async samples(samples: Samples, sampleRateHz: number, abort: AbortSignal): Promise<void> {
    if (this.spectrogram?.sampleRateHz !== sampleRateHz)
      this.spectrogram = new Spectrogram(sampleRateHz, this.analysis);
    const { spectrogram } = this;
    // What would scroll away at once is skipped.
    const shown = samples.subarray(Math.max(0, samples.length - spectrogram.reach));
    const analyse = (start: number, end: number): void =>
      spectrogram.process(shown.subarray(start, end).map((sample) => sample || 0)).forEach(this.onRow);
    await inSlices(shown.length, spectrogram.hop, analyse, abort);
  }

  /** The next bytes of a stream of raw PCM. */
  async pcm(chunk: Uint8Array, format: PcmFormat, channel: number | undefined, abort: AbortSignal): Promise<void> {
    const isSame = this.decoder?.channel === channel && isDeepStrictEqual(this.decoder?.format, format);
    const decoder = (this.decoder = (isSame && this.decoder) || new PcmDecoder(format, channel));
    const pause = pacer(abort);
    for (let start = 0; start < chunk.length; start += SLICE_BYTES) {
      await this.samples(decoder.process(chunk.subarray(start, start + SLICE_BYTES)), format.sampleRateHz, abort);
      await pause();
    }
  }

  /** One spectrum, or a spectrogram. One of more spectra than there are rows is squeezed, keeping its peaks. */
  async spectra(payload: unknown, binWidthHz: number, unit: unknown, abort: AbortSignal): Promise<void> {
    const spectra = spectraIn(payload);
    const inRow = Math.ceil(spectra.length / ROWS);
    const pause = pacer(abort);
    const rows: WaterfallRow[] = [];
    for (const [index, spectrum] of spectra.entries()) {
      const binsDb = await levelsDbOf(spectrum, unit, abort);
      const row = rowOf(binsDb, binWidthHz, bandOf(this.analysis, (binsDb.length - 1) * binWidthHz));
      const { levelsDb } = (rows[Math.floor(index / inRow)] ??= row);
      for (let at = 0; at < levelsDb.length; at++) levelsDb[at] = Math.max(levelsDb[at], row.levelsDb[at]);
      await pause();
    }
    await this.finished(rows, abort);
  }

  /** Rows that were made elsewhere, as from a file in a worker. */
  finished(rows: WaterfallRow[], abort: AbortSignal): Promise<void> {
    return inSlices(rows.length, 1, (at) => this.onRow(rows[at]), abort);
  }
}
