const assert = require("node:assert/strict");
const { parse } = require("csv-parse/sync");
const { mapColumns } = require("../../dist/src/payload/columns");
const { deliver, encode } = require("../../dist/src/payload/write");
const { read } = require("./table/support");

const LOG = "time,Weight (kg),Air\n2024-03-31 01:30,40.2,9.5\n2024-03-31 03:30,,10\n";
const TIMES = [Date.UTC(2024, 2, 31, 0, 30), Date.UTC(2024, 2, 31, 1, 30)];
const ALL = { yColumn: "*", timeZone: "Europe/Berlin" };
const written = async (payload, output, options = ALL, msg = {}) =>
  deliver(encode(await read(payload, options, msg), output));

describe("a table on its way out", () => {
  it("gives rows under their names, with their units", async () => {
    const parcel = encode(await read(LOG, ALL));
    assert.deepEqual(await deliver(parcel), [
      { time: TIMES[0], "Weight (kg)": 40.2, Air: 9.5 },
      { time: TIMES[1], "Weight (kg)": null, Air: 10 },
    ]);
    assert.deepEqual(parcel.units, { "Weight (kg)": "kg" });
  });

  it("gives CSV with ISO times in the zone, through a change of clocks", async () =>
    assert.equal(
      await written(LOG, "csv"),
      "time,Weight (kg),Air\r\n2024-03-31T01:30:00+01:00,40.2,9.5\r\n2024-03-31T03:30:00+02:00,,10\r\n",
    ));

  it("writes the time since 1970 as a date, to the microsecond", async () => {
    const csv = await written("t,v\n1716192000000250,1\n1716192001000000,2", "csv", {});
    assert.equal(csv, "t,v\r\n2024-05-20T08:00:00.000250Z,1\r\n2024-05-20T08:00:01.000000Z,2\r\n");
  });

  it("keeps a name text, marks UTF-8 for Excel, and reads back the same", async () => {
    const rows = [0, 1].map((t) => ({ t, "=A1": -t, 'a,"b"': 2 }));
    const csv = await written(rows, "csv", ALL, { units: { "=A1": "°C" } });
    assert.equal(csv[0], "\uFEFF");
    assert.deepEqual(parse(csv, { bom: true })[0], ["t", "'=A1 (°C)", 'a,"b"']);
    assert.deepEqual([...(await read(csv)).y], [0, -1]);
  });

  it("keeps the shape of columns and of pairs", async () => {
    for (const table of [
      { t: [0, 1], a: [5, null], b: [7, 8] },
      [
        [0, 5, 7],
        [1, null, 8],
      ],
    ])
      assert.deepEqual(await written(table, "same"), table);
  });

  it("gives samples an x only where they have a rate", async () => {
    assert.deepEqual(await written([4, 5], "rows"), [{ y: 4 }, { y: 5 }]);
    assert.equal(await written([4, 5], "csv", {}, { sampleRate: 4 }), "time (ms),y\r\n0,4\r\n250,5\r\n");
  });

  it("refuses to put several columns into points", () =>
    assert.rejects(written(LOG, "points"), /takes one column, not several \(Weight \(kg\), Air\)/));

  it("joins columns whose results differ in x", async () => {
    const known = (one) => ({ ...one, x: one.x.filter((_, i) => one.y[i] >= 0), y: one.y.filter((y) => y >= 0) });
    const joined = mapColumns(await read("t,a,b\n0,1,\n1,,\n2,,4", ALL), known);
    assert.deepEqual(await deliver(encode(joined, "columns")), { t: [0, 2], a: [1, null], b: [null, 4] });
  });
});
