const assert = require("node:assert/strict");
const fc = require("fast-check");
const { fromWallTime, isTimeZone, isoTime, toWallTime } = require("../../dist/src/base/time-zone");

const wall = (text) => Date.parse(`${text}Z`);

describe("time zones", () => {
  it("show the clock that Intl shows", () => {
    for (const timeZone of ["Europe/Berlin", "America/St_Johns", "Australia/Lord_Howe", "Asia/Kathmandu"]) {
      const format = new Intl.DateTimeFormat("sv-SE", { timeZone, dateStyle: "short", timeStyle: "medium" });
      const agrees = (second) => {
        assert.equal(toWallTime(1000 * second, timeZone), wall(format.format(1000 * second).replace(" ", "T")));
        assert.equal(Date.parse(isoTime(1000 * second, timeZone)), 1000 * second);
      };
      fc.assert(fc.property(fc.integer({ min: 0, max: 2e9 }), agrees), { seed: 1, numRuns: 50 });
    }
  });

  it("change at the very millisecond", () => {
    const change = wall("2024-03-31T01:00");
    assert.equal(isoTime(change - 1, "Europe/Berlin", 3), "2024-03-31T01:59:59.999+01:00");
    assert.equal(isoTime(change, "Europe/Berlin"), "2024-03-31T03:00:00+02:00");
  });

  it("take the earlier of a repeated time, and move a skipped one forward", () => {
    assert.equal(fromWallTime(wall("2024-10-27T02:30"), "Europe/Berlin"), wall("2024-10-27T00:30"));
    assert.equal(fromWallTime(wall("2024-03-31T02:30"), "Europe/Berlin"), wall("2024-03-31T01:30"));
  });

  it("are local, UTC, a name or an offset", () => {
    assert.deepEqual(["local", "UTC", "europe/berlin", "-07:00", "Mars/Base", ""].map(isTimeZone), [
      true,
      true,
      true,
      true,
      false,
      false,
    ]);
    assert.equal(fromWallTime(0, "+05:30"), -19_800_000);
  });
});
