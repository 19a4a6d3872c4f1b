const assert = require("node:assert/strict");
const fc = require("fast-check");
const { seededRandom } = require("../../../dist/src/base/random");
const { LineDecoder, stamped } = require("../../../dist/src/device/hx71x/decoder");
const { greetingLine, reportLine } = require("../../../dist/src/device/hx71x/protocol");

const START_MS = 1_700_000_000_000;
const line = (...fields) => reportLine(...fields).trim();
const GREETING = greetingLine().trim();

/** Each line's counts, or the name of its event, or the code of its error. */
function outcomes(lines, { encoding = "signed", ...settings } = {}) {
  return new LineDecoder({ encoding, ...settings })
    .decode(lines, START_MS)
    .filter((item) => item.event !== "field" && item.temperatureC === undefined)
    .map((item) => item.counts ?? item.event ?? item.code);
}

describe("lines of users' sketches", () => {
  const READINGS = [
    ["-123", -123],
    ["HX711 reading: 123", 123],
    ["one reading:\t1.5\t| average:\t1.25", 1.5],
    ["one reading:\t1.5\t| average:\t1.25", 1.25, "average"],
    ["UNITS: 1.00", 1],
    ["VALUE: \t123", 123],
    ["4211\t VALUE: \t123", 123],
    ["get_units(10): \t1.50", 1.5],
    ["Load_cell output val: 1.23", 1.23],
    ["Load_cell 1 output val: 1.2    Load_cell 2 output val: 3.4", 1.2, "1"],
    ["Load_cell 1 output val: 1.2    Load_cell 2 output val: 3.4", 3.4, "2"],
    ["Load_cell 1 output val: 1.2    Load_cell 2 output val: 3.4", 3.4, "Load_cell 2"],
    ["Reading: 1.2 lbs calibration_factor: -7050.00", 1.2],
    ["Reading: 1.2 lbs calibration_factor: -7050.00", -7050, "calibration_factor"],
    ["4211,1.25,kg,", 1.25],
    ["4211,3,kg,22.50,0,", 3],
    ["a:1,b:2", 1, "a"],
    ["a:1,b:2", 2, "b"],
    ["a:1\tb:-2", -2, "B:"],
    ["a:1 g:2", 2, "g"],
    ["time:4211 load:7", 7],
    ["1 2 3", 3, "3"],
    ['{"temp":21.5,"weight":40.25}', 40.25],
    ["Weight 12.5 g", 12.5],
    ["Hive 12.5", 12.5, "hive"],
    ["12:34:56.789 -> 123", 123],
  ];
  for (const [text, counts, field] of READINGS) {
    it(`reads ${JSON.stringify(text)}${field ? ` by field ${field}` : ""}`, () =>
      assert.deepEqual(outcomes([text], { field }), [counts]));
  }

  it("takes no banner for a reading, whichever position is chosen", () => {
    const banners = [
      ...["HX711_LIB_VERSION: 0.5.2", "Version: 1.2", "Tare complete", "HX711 Demo", "Zero factor: 8421", "Baud: 9600"],
      ...["Place 100 g on the scale", "10 samples taken", "1. Remove all weight", "Starting in 3", "Starting in 2"],
      ...["Calibration value: 696.00", "read average: \t\t8421", "2024-05-01 12:00:00", "192.168.1.20", "-----"],
    ];
    for (const field of [undefined, "1"]) assert.deepEqual(new Set(outcomes(banners, { field })), new Set(["text"]));
  });

  const CASES = {
    "takes an unfamiliar label once it repeats": [
      ["Hive: 1", "Hive: 2", "Hive: 3"],
      ["text", 1, 2, 3],
    ],
    "takes no piece of a line for a reading": [
      ["UNITS: 1", "UNITS: 2", "UNITS: 3", "23", "UNITS: 4"],
      [1, 2, 3, "text", 4],
    ],
    "follows a sketch that changes its form": [
      ["1", "2", "3", "raw: 4", "raw: 5", "raw: 6"],
      [1, 2, 3, "text", 4, 5, 6],
    ],
    "reports a missing sensor": [["HX711 not found."], ["no-sensor"]],
    "counts damage and Arduino's non-numbers as corrupt": [
      ["12\uFFFD4", "1\u00002", "nan", "UNITS: ovf"],
      Array(4).fill("corrupt"),
    ],
    "does not guess among bare numbers or at a comma": [
      ["1 2", "1,25", "1,25 kg", "Reading: 1,25"],
      Array(4).fill("LAB_BAD_INPUT"),
    ],
    "refuses what cannot be signed counts": [["8421376"], ["LAB_BAD_INPUT"]],
    "reads offset binary": [["8421376", "8388607", "0", "-1"], [32768, -1, -8388608, "LAB_BAD_INPUT"], "offset-binary"],
    "reads unsigned two's complement": [["16777215", "8388608", "5"], [-1, -8388608, 5], "unsigned"],
  };
  for (const [name, [lines, expected, encoding]] of Object.entries(CASES)) {
    it(name, () => assert.deepEqual(outcomes(lines, { encoding }), expected));
  }

  it("refuses a decimal comma in a chosen field too", () =>
    assert.deepEqual(outcomes(["4211;1200,5"], { field: "2" }), ["LAB_BAD_INPUT"]));

  it("gives finite counts, an event or a coded error for any text", () => {
    const piece = fc.constantFrom(..."0159.,-+e:= \t$*", "nan", "kg", "VALUE", "HX,", "999999");
    fc.assert(
      fc.property(fc.array(fc.string({ unit: piece })), (lines) =>
        outcomes(lines).every((item) => Number.isFinite(item) || /^([a-z-]+|LAB_BAD_INPUT)$/.test(item)),
      ),
    );
  });
});

describe("lines of labkit's firmware", () => {
  const CASES = {
    "counts lost lines across the sequence's wrap": [
      [line(65534, 0, 1), line(2, 400, 2)],
      [1, "lost", 2],
    ],
    "does not count a corrupt line as lost too": [
      [line(0, 0, 1), line(1, 100, 2).slice(3), line(2, 200, 3)],
      [1, "corrupt", 3],
    ],
    "takes no piece of a line for a bare number": [
      [line(0, 0, 1), "4567"],
      [1, "corrupt"],
    ],
    "drops a line that is delivered twice": [[line(0, 0, 1), line(0, 0, 1)], [1]],
    "sees a reset by its greeting": [
      [line(9, 900, 1), GREETING, line(0, 1500, 2)],
      [1, "reset", "greeting", 2],
    ],
    "sees a reset whose greeting was lost": [
      [line(9, 9000, 1), line(0, 600, 2)],
      [1, "reset", 2],
    ],
    "sees a reset after 40 days": [
      [line(9, 40 * 864e5, 1), line(0, 600, 2)],
      [1, "reset", 2],
    ],
    "finds a line behind the bytes of a reset": [[`$HX,12,\uFFFD${GREETING}`], ["greeting"]],
    "refuses a later protocol": [
      [greetingLine(2).trim(), line(0, 0, 1)],
      ["greeting", "LAB_FIRMWARE_TOO_NEW", "LAB_FIRMWARE_TOO_NEW"],
    ],
    "follows a board that gets another sketch": [
      [line(0, 0, 1), ..."23456"],
      [1, ...Array(4).fill("corrupt"), 6],
    ],
  };
  for (const [name, [lines, expected]] of Object.entries(CASES)) {
    it(name, () => assert.deepEqual(outcomes(lines), expected));
  }

  it("ignores the encoding of other sketches", () =>
    assert.deepEqual(outcomes([line(0, 0, -5)], { encoding: "offset-binary" }), [-5]));

  it("never reads a wrong value from a line with a stretch changed or missing", () => {
    const damage = fc.tuple(fc.nat(35), fc.nat(6), fc.string({ unit: fc.constantFrom(..."0189,-$*A"), maxLength: 2 }));
    fc.assert(
      fc.property(fc.integer({ min: -8388608, max: 8388607 }), damage, (counts, [at, length, insert]) => {
        const good = line(1, 100, counts);
        const damaged = good.slice(0, at) + insert + good.slice(at + length);
        return outcomes([line(0, 0, counts), damaged]).every((item) => item === counts || item === "corrupt");
      }),
      { numRuns: 1000 },
    );
  });
});

describe("timestamps from the device's clock", () => {
  /** Readings 100 ms apart by the device, delivered in batches with a random delay. Gives each one's true time too. */
  function deliver({ count = 1200, batch = 5, drift = 0, firstDeviceMs = 0, hostError = () => 0, stall = () => 0 }) {
    const [decoder, random] = [new LineDecoder({ encoding: "signed" }), seededRandom(1)];
    const trueMs = (at) => START_MS + 100 * at * (1 + drift) + hostError(at);
    const samples = [];
    for (let first = 0; first < count; first += batch) {
      const lines = Array.from({ length: batch }, (_, at) => line(first + at, firstDeviceMs + 100 * (first + at), 1));
      const arrivalMs = trueMs(first + batch - 1) + 2 + 30 * random() + stall(first);
      samples.push(...decoder.decode(lines, arrivalMs).map(stamped));
    }
    assert.equal(samples.length, count);
    return samples.map(({ timestamp }, at) => ({
      errorMs: timestamp - trueMs(at),
      gapMs: at ? timestamp - samples[at - 1].timestamp : 100,
    }));
  }

  function assertEvenAndTrue(samples) {
    for (const { gapMs, errorMs } of samples) {
      assert.ok(Math.abs(gapMs - 100) <= 2 && Math.abs(errorMs) <= 50, `gap ${gapMs} ms, error ${errorMs} ms`);
    }
  }

  it("spreads batches evenly, the first one too", () => assertEvenAndTrue(deliver({})));
  it("follows a resonator 0.5% slow", () => assertEvenAndTrue(deliver({ drift: 0.005 })));
  it("follows a resonator 0.5% fast", () => assertEvenAndTrue(deliver({ drift: -0.005 })));
  it("runs on through the rollover of millis()", () => assertEvenAndTrue(deliver({ firstDeviceMs: 2 ** 32 - 30_000 })));
  it("is not moved by a host that stalls for 20 s", () =>
    assertEvenAndTrue(deliver({ stall: (at) => (at >= 400 && at < 600 ? 100 * (600 - at) : 0) })));

  for (const stepMs of [3_600_000, -3_600_000]) {
    it(`follows a host clock that is set by ${stepMs} ms`, () => {
      const samples = deliver({ count: 2000, hostError: (at) => (at >= 100 ? stepMs : 0) });
      assert.ok(Math.abs(samples[180].errorMs) < 2100);
      assertEvenAndTrue(samples.slice(1500));
    });
  }
});
