const assert = require("node:assert/strict");
const fc = require("fast-check");
const { read, refuses } = require("./support");

const pairs = async (...args) => {
  const { x, y } = await read(...args);
  return Array.from(x, (each, i) => [each, y[i]]);
};

describe("CSV as people save it", () => {
  const CLEAN = "time,Température\n2024-03-05 08:00:00,1020.5\n2024-03-05 14:30:00,-0.25\n2024-03-13 00:00:00,7\n";
  const EXPECTED = [
    [Date.UTC(2024, 2, 5, 8), 1020.5],
    [Date.UTC(2024, 2, 5, 14, 30), -0.25],
    [Date.UTC(2024, 2, 13), 7],
  ];
  const dated = (...times) => CLEAN.replace(/^2024[^,]*/gm, () => `"${times.shift()}"`);
  const european = CLEAN.replaceAll(",", ";").replaceAll(".", ",");
  const VARIANTS = {
    clean: CLEAN,
    "with a BOM": Buffer.from(`\uFEFF${CLEAN}`),
    "in UTF-16": Buffer.from(`\uFEFF${CLEAN}`, "utf16le"),
    "in a legacy code page": Buffer.from(CLEAN, "latin1"),
    "with Windows and old Mac line ends": CLEAN.replace("\n", "\r").replaceAll("\n", "\r\n"),
    "with semicolons and decimal commas": european,
    "with thousands marked": european.replace("1020", "1.020"),
    "with tabs": CLEAN.replaceAll(",", "\t"),
    "with spaces after the commas": CLEAN.replaceAll(",", ", "),
    "with quoted numbers": CLEAN.replace("1020", "1 020").replace(/,(.*)/g, ',"$1"'),
    "with a title and notes": `sep=;\nLog of 5 March; room 2\n2024-03-05\nRate;10\n\n${european}`,
    "with empty rows and columns": `,,\n${CLEAN.replaceAll("\n", ",\n,,\n\n")}`,
    "with comments and the header again": `# v2\n${CLEAN.replace("\n2024-03-13", "\n# restart\ntime,Température\n$&")}`,
    "with a row of units": CLEAN.replace("\n", "\n(UTC),(°C)\n"),
    "with a unit after each number": CLEAN.replace(/(?<=\d)\n/g, " °C\n").replace(",-", ",−"),
    "with an index and a label in front": CLEAN.replace(/^2/gm, "9,hall,2").replace("time", ",room,time"),
    "with date and time apart": CLEAN.replace("time", "date time").replaceAll(" ", ","),
    "cut off by a power failure": `${CLEAN}\0\0\0`,
    "in ISO with zones": dated("2024-03-05T08:00Z", "2024-03-05T11:00:00.000-03:30", "2024-03-13"),
    "with the day first": dated("05/03/2024 08:00", "5/3/24 14:30", "13/03/2024"),
    "with the month first": dated("3/5/2024, 8:00:00 AM", "3/5/2024 2:30 pm", "3/13/2024 12:00 AM"),
    "with dots and compact dates": dated("5.3.2024 08:00", "20240305T143000", "2024/03/13"),
    "with dates as a spreadsheet counts them": dated(45356.3333333333, 45356.6041666667, 45364).replace("time", "Date"),
    "with named months": dated("05-Mar-24 08:00", "Tue Mar 05 2024 15:30:00 GMT+0100 (CET)", "13. März 2024"),
  };
  for (const [name, file] of Object.entries(VARIANTS)) {
    it(`reads a file ${name}`, async () => {
      assert.deepEqual(await pairs(file), EXPECTED);
      assert.deepEqual(await pairs(file, { yColumn: "température" }), EXPECTED);
    });
  }

  it("reads back any numbers with any delimiter", async () => {
    const number = fc.double({ min: -1e15, max: 1e15, noNaN: true }).map((value) => value + 0);
    const layouts = fc.constantFrom([",", "."], [";", ","], [";", "."], ["\t", "."], ["  ", "."], ["|", "."]);
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(number, number), { minLength: 1 }),
        layouts,
        async (rows, [delimiter, mark]) => {
          const lines = [["a", "b"], ...rows].map((row) =>
            row.map((cell) => String(cell).replace(".", mark)).join(delimiter),
          );
          assert.deepEqual(await pairs(lines.join("\n")), rows);
        },
      ),
    );
  });

  it("gives a signal or a coded error for any text", async () => {
    const pieces = fc.constantFrom(...'1 2,5 -3.5 , ; \t \n \n " # x time 1/2/2024 12:30 NaN'.split(" "), " ");
    await fc.assert(
      fc.asyncProperty(fc.array(pieces, { maxLength: 30, size: "max" }), (text) =>
        read(text.join("")).then(Boolean, (error) => assert.equal(error.name, "LabError", error.stack)),
      ),
    );
  });

  it("chooses columns by name, without a unit, or by number", async () => {
    const file = "n,Time (s),Flow (l/min),Level\n1,0,10,20\n2,5,11,21";
    assert.deepEqual((await pairs(file))[1], [5, 11]);
    assert.deepEqual((await pairs(file, { xColumn: "flow", yColumn: "4" }))[1], [11, 21]);
    await refuses(file, /no column "Depth". The columns are n, Time/, { yColumn: "Depth" });
  });

  it("keeps empty cells as missing values, and leaves out rows with no x", async () => {
    assert.deepEqual((await pairs("x,y\n0,\n1,5\n,6\n2,N/A\n3")).flat(), [0, NaN, 1, 5, 2, NaN, 3, NaN]);
  });

  it("asks which of day and month comes first, and takes the answer", async () => {
    const file = "day,level\n01/02/2024,1\n01/03/2024,2";
    await refuses(file, /Row 2.*"01\/02\/2024" is ambiguous.*day or the month.*"Date order"/);
    assert.equal((await read(file, { dateOrder: "day-first" })).x[0], Date.UTC(2024, 1, 1));
    assert.equal((await read(file, { dateOrder: "month-first" })).x[0], Date.UTC(2024, 0, 2));
  });

  it("asks what a comma means where nothing in the file tells", async () => {
    await refuses('x,y\n1,"1,234"\n2,"2,500"', /"1,234" is ambiguous.*"Decimal separator"/);
    assert.equal((await read('x,y\n1,"1,234"\n2,"2,500"', { decimal: "point" })).y[0], 1234);
    await refuses("level\n21,5\n22,5", /one number or two/);
    assert.deepEqual([...(await read("level\n21,5\n22,5", { decimal: "comma" })).channels[0]], [21.5, 22.5]);
  });

  it("names the row of a cell that it cannot read", async () => {
    await refuses("x;y\n1;2\n\n2;12,5,3\n3;4", /Row 4, column "y": "12,5,3" is not a number/);
    await refuses("x,y\n1,oops\n2,3\n3,4", /Row 2.*"oops"/);
    await refuses("x,y\nabout 1,2\n2,3\n3,4", /Row 2.*"about 1"/);
    await refuses("x,y\n1,2\n2,3,5\n3,4", /Row 3.*more cells/);
    await refuses("x,y\n1,2 V\n2,3 mV", /another unit/);
    await refuses("day,y\n2024-02-28,1\n2024-02-29,1\n2024-02-30,2", /Row 4.*not a date/);
    await refuses("[1, 2, 3]", /json node/);
  });

  it("carries times of day over midnight", async () => {
    assert.deepEqual([...(await read("23:59:59.5,1\n00:00:01,2")).x], [86_399_500, 86_401_000]);
  });

  it("reads local time through both changes of the clock", async () => {
    const zone = process.env.TZ;
    process.env.TZ = "Europe/Berlin";
    try {
      const times = [
        "03-31 01:30",
        "03-31 03:30",
        "10-27 02:00",
        "10-27 02:30",
        "10-27 02:00",
        "10-27 02:30",
        "10-27 03:00",
      ];
      const { x } = await read(times.map((time) => `2024-${time},1`).join("\n"), { timeZone: "local" });
      assert.deepEqual(
        Array.from(x, (ms) => new Date(ms).toISOString().slice(11, 16)),
        ["00:30", "01:30", "00:00", "00:30", "01:00", "01:30", "02:00"],
      );
    } finally {
      if (zone === undefined) delete process.env.TZ;
      else process.env.TZ = zone;
    }
  });

  it("tells the unit of x from its name, its size or its spacing", async () => {
    const FILES = {
      "t (s),y\n0,1\n5,2": 1,
      "millis,y\n0,1\n0.5,2": 1e-3,
      "0,1\n5,2": 1e-3,
      "0,1\n0.01,2": 1,
      "1700000000,1\n1700000060,2": 1,
    };
    for (const [file, seconds] of Object.entries(FILES)) assert.equal((await read(file)).axis.seconds, seconds, file);
  });
});
