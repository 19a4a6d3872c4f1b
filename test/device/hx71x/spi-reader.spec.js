const assert = require("node:assert/strict");
const fc = require("fast-check");
const { SPI_SETTINGS, SpiConverter } = require("../../../dist/src/device/hx71x/spi-reader");
const { spiChip } = require("../../support/spi-chip");

/** The model throws at any violation of the chip's timing. */
function wired(options) {
  const { chip, pass, transfer } = spiChip(SPI_SETTINGS.speedHz, { chip: "HX711", rateHz: 80, ...options });
  const converter = new SpiConverter(transfer);
  const read = (seconds) => {
    const all = Array.from({ length: seconds / 0.004 }, () => (pass(0.004), converter.poll()));
    return all.filter((counts) => counts !== undefined);
  };
  return { chip, converter, read };
}

describe("the chip on an SPI bus", () => {
  it("gives any 24-bit value exactly", () => {
    const values = fc.integer({ min: -8388608, max: 8388607 });
    fc.assert(
      fc.property(values, (counts) =>
        assert.deepEqual([...new Set(wired({ signal: () => counts }).read(0.12))], [counts]),
      ),
      { numRuns: 30, examples: [[-8388608], [8388607], [-1], [0]] },
    );
  });

  it("misses no conversion at 80 Hz, and keeps the clock high for 1 µs however the controller pauses", () => {
    let conversions = 0;
    const { chip, read } = wired({ signal: () => ++conversions, pauses: 1 });
    const counts = read(1);
    assert.deepEqual(
      counts,
      Array.from(counts, (_, at) => counts[0] + at),
    );
    assert.ok(counts.length >= 70);
    assert.equal(chip.longestHighUs, 1);
  });

  for (const name of ["HX711", "HX710B"]) {
    it(`gives no unsettled value and none of the old mode as an ${name} changes mode`, () => {
      const { converter, read } = wired({ chip: name, signal: (pulses) => 1000 * pulses });
      for (const pulses of [25, 26, 27, 25]) {
        converter.pulses = pulses;
        assert.deepEqual([...new Set(read(0.8))], [1000 * pulses]);
      }
    });
  }

  for (const shorted of [false, true]) {
    it(`gives nothing while the data line is stuck ${shorted ? "low" : "high"}`, () => {
      const { chip, read } = wired({ signal: () => 5 });
      read(0.1);
      chip.disconnect({ shorted });
      assert.deepEqual(read(0.2), []);
    });
  }
});
