// Small files in the forms of energy meters, weather stations and field loggers.
const { reads, refuses } = require("./support");

const ALL = { yColumn: "*" };
const lines = (...all) => `${all.flat().join("\n")}\n`;
const series = (count, row) => Array.from({ length: count }, (_, i) => row(i));
const at = (minute) => `2024-05-20 10:${String(minute).padStart(2, "0")}:00`;
const iso = (minute) => at(minute).replace(" ", "T");

describe("a log in local time, when the clocks go back", () => {
  const BERLIN = { timeZone: "Europe/Berlin", ...ALL };
  const log = (clocks) => lines("time,level", ...clocks.map((clock, i) => `2024-10-27 ${clock},${i}.5`));
  const utc = (...clocks) => clocks.map((clock) => `2024-10-${clock > "12" ? 26 : 27}T${clock}:00`);

  it("keeps the sensors of an hourly table in the same pass", () => {
    const rows = ["00", "01", "02", "02", "03"].flatMap((hour, i) => [
      `2024-10-27 ${hour}:00,in,${i}.5`,
      `2024-10-27 ${hour}:00,out,${i}.25`,
    ]);
    const expected = {
      x: utc("22:00", "23:00", "00:00", "01:00", "02:00"),
      y: [0.5, 1.5, 2.5, 3.5, 4.5],
      others: [[0.25, 1.25, 2.25, 3.25, 4.25]],
    };
    return reads(lines("time,sensor,value", rows), expected, BERLIN);
  });

  it("takes the second row of each time for the second pass, where the rows are sorted by the clock", () => {
    const x = utc("22:30", "23:00", "23:30", "00:00", "01:00", "00:30", "01:30", "02:00");
    const clocks = ["00:30", "01:00", "01:30", "02:00", "02:00", "02:30", "02:30", "03:00"];
    return reads(log(clocks), { x, warnings: /^x goes back once/ }, BERLIN);
  });

  it("starts with the second pass where the newest row is first", () => {
    const x = utc("02:00", "01:30", "01:00", "00:30", "00:00", "23:30");
    return reads(log(["03:00", "02:30", "02:00", "02:30", "02:00", "01:30"]), { x }, BERLIN);
  });

  it("leaves the rows of a fast log that share a second at one moment", () => {
    const clocks = ["01:59:56", "01:59:57", "01:59:58", "01:59:59", "02:00:00", "02:00:00"];
    const x = [...series(4, (i) => `2024-10-26T23:59:5${6 + i}`), ...utc("00:00", "00:00")];
    return reads(log(clocks), { x }, BERLIN);
  });
});

describe("a long table", () => {
  it("keeps both readings where one sensor has two at a time", () => {
    const rows = [`${at(0)},a,1`, `${at(0)},b,7`, `${at(1)},a,2`, `${at(1)},a,3`, `${at(2)},b,8`, `${at(3)},a,4`];
    const expected = { x: [0, 1, 1, 2, 3].map(iso), y: [1, 2, 3, NaN, 4], others: [[7, NaN, NaN, 8, NaN]] };
    return reads(lines("time,sensor,value", rows), expected, ALL);
  });
});

describe("a heading", () => {
  const rows = (between) => series(4, (i) => [at(i), `${i}.5`, `${i}.7`, `${i}.1`].join(between));

  it("joins names that are written over two lines", () =>
    reads(
      lines(",Mean,Hi,Low", "time,Temp,Temp,Temp", rows(",")),
      { yColumns: ["Mean Temp", "Hi Temp", "Low Temp"] },
      ALL,
    ));

  it("joins them by their place where spaces line them up", () => {
    const heading = ["                         Air   Hi Air", "      Date      Time    Temp     Temp   Rain"];
    return reads(lines(heading, rows("     ")), { yColumns: ["Air Temp", "Hi Air Temp", "Rain"] }, ALL);
  });

  it("takes no title for the upper line", () => {
    const heading = ["Readings from the shed", "      Date      Time    Temp     Temp   Rain"];
    return reads(lines(heading, rows("     ")), { yColumns: ["Temp", "Temp 2", "Rain"] }, ALL);
  });

  it("takes a letter in brackets after a unit for a phase", async () => {
    await reads(lines("time,Energy Wh (A),b,c", rows(",")), { unit: "Wh" });
    await reads(lines("time,Current L1 (A),b,c", rows(",")), { unit: "A" });
  });

  it("reads the mean before its minimum and maximum", () =>
    reads(
      lines(
        "time,U_avg,U_min,U_max",
        series(9, (i) => `${at(i)},230,229,231`),
      ),
      { yColumns: ["U_avg"] },
    ));

  it("takes the unit from a column that has none beside a missing value", () =>
    reads(
      lines(
        "time,Usage,Units",
        series(6, (i) => `${at(i)},${i % 2 ? "-,-" : `${i}.5,kWh`}`),
      ),
      { unit: "kWh" },
    ));
});

describe("a cell", () => {
  it("is missing where it has a weather service's M, however many have it", () => {
    const rows = series(8, (i) => `${at(i)},${i % 4 === 3 ? `${i}.5` : "M"},${170 + (i % 3)}`);
    return reads(lines("time,air,wind", rows), { y: [NaN, NaN, NaN, 3.5, NaN, NaN, NaN, 7.5] });
  });

  it("is missing where it has Microsoft's NaN or a meter's error code", () => {
    const rows = ["1.5", "1.#QNAN", "-1.#IND00", "#-1", "2.5"].map((cell, i) => `${at(i)},${cell}`);
    return reads(lines("time,flow", rows), { y: [1.5, NaN, NaN, NaN, 2.5] });
  });

  it("is damaged where letters follow a number after many plain ones", () => {
    const rows = series(30, (i) => `${at(i)},${i === 25 ? "3N" : 350 + (i % 7)}`);
    return reads(lines("time,direction", rows), { unit: undefined, skippedLines: 1 });
  });

  it("is warned of where it is the time of day beside a date, and cannot be read", () => {
    const rows = series(4, (i) => `2024-05-2${i},11:00:00 ip.,${i}.5`);
    return reads(lines("Date,Time,Temp", rows), { warnings: /^Time not read: "Time" has "11:00:00 ip."/ });
  });

  it("is warned of where it is left out between spaces", () => {
    const rows = series(12, (i) => `${i} ${i === 5 ? "" : 20 + (i % 3)} ${60 + (i % 4)}`);
    return reads(lines("time/s temp hum", rows), { warnings: /^Values may be shifted: .* 1 row, first in row 7/ });
  });
});

describe("labelled lines", () => {
  const reading = (i) => [`Temp: 2${i}.5 C`, "Pump: off", `Hum: 4${i} %`];
  const expected = { x: series(8, iso), y: series(8, (i) => 20.5 + i), others: [series(8, (i) => 40 + i)] };

  it("take the stamp on the line above them", () =>
    reads(lines(...series(8, (i) => [at(i), ...reading(i), ""])), expected, ALL));

  it("take the stamp on the line below them, where the log starts with a reading", () =>
    reads(lines(...series(8, (i) => [...reading(i), at(i), ""])), expected, ALL));

  it("do not cut a time such as 1:5 to its first number", () =>
    refuses(lines(series(8, (i) => `Uptime: ${i}:5 Temp: 2${i % 3}.5`)), /"0:5" is not a date or time/));
});

describe("dates with dots", () => {
  const log = (...times) => lines("time,level", ...times.map((time, i) => `${time},${i}.5`));

  it("have the month first where only that runs through midnight", () =>
    reads(log("06.02.24 23:30", "06.02.24 23:45", "06.03.24 00:00"), {
      x: ["2024-06-02T23:30:00", "2024-06-02T23:45:00", "2024-06-03T00:00:00"],
    }));

  it("have the day first in visits a month apart", () =>
    reads(log("06.02.2024 10:00", "06.02.2024 10:15", "06.03.2024 10:00"), {
      x: ["2024-02-06T10:00:00", "2024-02-06T10:15:00", "2024-03-06T10:00:00"],
    }));

  it("all have the month first where one must", () =>
    reads(log("06.02.2024", "06.13.2024"), { x: ["2024-06-02T00:00:00", "2024-06-13T00:00:00"] }));

  it("follow the setting where they can", async () => {
    const monthFirst = { dateOrder: "month-first" };
    await reads(log("06.02.2024"), { x: ["2024-06-02T00:00:00"] }, monthFirst);
    await reads(log("06.02.2024", "13.02.2024"), { x: ["2024-02-06T00:00:00", "2024-02-13T00:00:00"] }, monthFirst);
  });
});

describe("a 12-hour clock in another language", () => {
  for (const clocks of [
    ["11:58:00 dop.", "11:59:00 dop.", "12:00:00 odp.", "01:00:00 odp."],
    ["上午 11:58:00", "上午 11:59:00", "下午 12:00:00", "下午 01:00:00"],
  ]) {
    it(`reads ${clocks[3]}`, () =>
      reads(lines("Date,Time,Temp", ...clocks.map((clock, i) => `2024/05/20,${clock},2${i}.5`)), {
        x: ["11:58", "11:59", "12:00", "13:00"].map((clock) => `2024-05-20T${clock}:00`),
      }));
  }
});

describe("a meter's export", () => {
  const days = series(6, (i) => `2024-05-0${i + 1};${i},5`);

  it("loses its row of totals", () =>
    reads(lines("From;Energy (kWh)", days, "2024-05-01;18,0"), { y: series(6, (i) => i + 0.5), skippedLines: 1 }));

  it("keeps a last row that is no total", () =>
    reads(lines("From;Energy (kWh)", days, "2024-05-01;7,0"), {
      y: [...series(6, (i) => i + 0.5), 7],
      warnings: /x goes back/,
    }));
});

describe("a frequency before the time", () => {
  const table = (frequencies) =>
    lines(
      "Freq (Hz),Ampl (V),Time (s),Z (ohm)",
      ...frequencies.map((hz, i) => `${hz},0.01,${2 * i}.5,${100 + i * i}.25`),
    );

  it("is x where it steps by a fixed ratio", () =>
    reads(table([10_000, 3162, 1000, 316.2, 100, 31.62]), { xColumn: "Freq (Hz)", yColumns: ["Z (ohm)"] }));

  it("is a measurement where it does not", () =>
    reads(table([1, 12, 25, 38, 46, 49]), { xColumn: "Time (s)", yColumns: ["Freq (Hz)"] }));
});
