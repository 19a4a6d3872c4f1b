const assert = require("node:assert/strict");
const fc = require("fast-check");
const { matchingAxis, roundAxis } = require("../../../dist/src/report/chart/number-axis");
const { timeAxis } = require("../../../dist/src/report/chart/time-axis");

const SEEDED = { seed: 18, numRuns: 200 };
const POWERS = { f: -15, p: -12, n: -9, µ: -6, m: -3, k: 3, M: 6, G: 9, T: 12 };
const labels = ({ ticks }) => ticks.map(({ label }) => label).join(" ");

describe("a chart's axes", () => {
  it("hold their range, and have labels that say their values", () => {
    const ranges = fc
      .tuple(fc.integer({ min: -1e6, max: 1e6 }), fc.nat(1e4), fc.integer({ min: -24, max: 24 }))
      .map(([low, width, power]) => [low * 10 ** power, (low + width) * 10 ** power]);
    fc.assert(
      fc.property(ranges, fc.integer({ min: 2, max: 10 }), (range, count) => {
        for (const { min, max, ticks } of [roundAxis(range, count, {}), matchingAxis(range, count)]) {
          const slack = 1e-6 * (max - min);
          assert.ok(min - slack <= range[0] && max + slack >= range[1] && ticks.length >= 2);
          for (const { value, label } of ticks) {
            const read = Number(label.replace("−", "-").replace(/[fpnµmkMGT]$/, (prefix) => `e${POWERS[prefix]}`));
            assert.ok(Math.abs(read - value) <= slack, `${label} for ${value}`);
          }
        }
      }),
      SEEDED,
    );
  });

  it("put each time tick where the zone's clock shows its label", () => {
    const zones = ["Europe/Berlin", "America/St_Johns", "Asia/Kathmandu", "Australia/Lord_Howe"];
    const clocks = zones.map((timeZone) => new Intl.DateTimeFormat("sv", { timeZone, timeStyle: "medium" }));
    const starts = fc.integer({ min: Date.UTC(2024, 2, 1), max: Date.UTC(2024, 10, 9) });
    fc.assert(
      fc.property(starts, fc.integer({ min: 40, max: 115 }), fc.nat(3), (first, tenthPower, zone) => {
        const { ticks } = timeAxis([first, first + 10 ** (tenthPower / 10)], 700, zones[zone]);
        assert.ok(ticks.length >= 3 && ticks.length <= 18, `${ticks.length} ticks`);
        for (const { value, label } of ticks)
          assert.ok(clocks[zone].format(value).startsWith(label.includes(":") ? label : "00:00:00"), label);
      }),
      SEEDED,
    );
  });

  it("show the hour that a change of clocks repeats, and the turn of a year", () => {
    const between = (from, to, width) => labels(timeAxis([from, to].map(Date.parse), width, "Europe/Berlin"));
    assert.equal(
      between("2024-10-27T00:00+02:00", "2024-10-27T04:00+01:00", 350),
      "27 Oct 01:00 02:00 02:00 03:00 04:00",
    );
    assert.equal(between("2024-09-15", "2025-03-15", 300), "Oct Nov Dec 2025 Feb Mar");
  });
});
