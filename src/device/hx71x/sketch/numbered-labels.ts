// A number in a label may name a cell, as in "Cell 2:", or count the lines, as in "Reading 17:". Cells come round again.

const NUMBER_IN_LABEL = /(?<![\w.])\d+(?:\.\d+)?(?![\w.]|[^(]*\))/;
/** No platform has more cells, and a row of hives that is numbered higher comes round sooner. */
const COUNTER = { above: 16, rises: 8 };

export class NumberedLabels {
  private stem = "";
  private last = NaN;
  private rises = 0;
  private hasComeRound = false;

  /** The label without its number, where that number has only risen. `isCounter` once it has for long enough. */
  judge(label: string): { stem: string; isCounter: boolean } | undefined {
    const found = NUMBER_IN_LABEL.exec(label);
    if (!found) return undefined;
    const [stem, number] = [
      label
        .replace(NUMBER_IN_LABEL, "")
        .replace(/[\s#]+$/, "")
        .trim(),
      Number(found[0]),
    ];
    if (stem !== this.stem) [this.stem, this.last, this.hasComeRound] = [stem, NaN, false];
    this.hasComeRound ||= number <= this.last;
    this.rises = number > this.last ? this.rises + 1 : 0;
    this.last = number;
    const isCounter = number > COUNTER.above && this.rises >= COUNTER.rises;
    return isCounter || (this.rises > 0 && !this.hasComeRound) ? { stem, isCounter } : undefined;
  }
}
