// Small files in the forms of scopes, meters and home-made loggers, where a note or a cell could be taken for another.
const { reads, refuses } = require("./support");

const VOLTS = [0.5, 1.5, -0.25, 0.75];
const lines = (...all) => `${all.flat().join("\r\n")}\r\n`;
const rows = (row) => VOLTS.map((volts, i) => row(i, volts));
const series = (count, row) => Array.from({ length: count }, (_, i) => row(i));

describe("a scope's file", () => {
  const instek = (mode, channels = ["CH1"]) =>
    [
      ["Memory Length", 4],
      ["Source"],
      ["Vertical Units", "V"],
      ["Sampling Period", "2.000E-03"],
      ["Mode", mode],
      ["Waveform Data", ""],
    ].map(([key, value]) => channels.map((channel) => `${key},${value ?? channel},`).join(""));

  it("from GW Instek has its own times, and the names of its channels", () =>
    reads(
      lines(
        instek("Detail", ["CH1", "CH2"]),
        rows((i, volts) => `${(2 * i - 4) / 1000},${volts},${(2 * i - 4) / 1000},${i % 2},`),
      ),
      { layout: "GW Instek", x: [-0.004, -0.002, 0, 0.002], yColumns: ["CH1", "CH2"], y: VOLTS, unit: "V" },
      { yColumn: "*" },
    ));

  it("from GW Instek in the fast form has counts, not volts", () =>
    reads(lines(instek("Fast"), ["12,", "-3,", "40,", "7,"]), {
      x: [0, 0.002, 0.004, 0.006],
      y: [12, -3, 40, 7],
      unit: "counts",
    }));

  const yokogawa = [
    '"Model","DLM2000"',
    '"TraceName","CH1","CH3",',
    "Time,10:00:00.5,10:00:00.5,",
    "VUnit,V,A,",
    "HResolution,1.0e-03,1.0e-03,",
    "HOffset,-2.0e-03,-2.0e-03,",
    "HUnit,s,s,",
  ];
  for (const [name, time] of Object.entries({ "with no": () => "", "with a": (i) => (i - 2) / 1000 }))
    it(`from Yokogawa ${name} column of times`, () =>
      reads(
        lines(
          yokogawa,
          rows((i, volts) => `${time(i)},${volts},${i % 2}`),
        ),
        {
          ...{ layout: "Yokogawa", x: [-0.002, -0.001, 0, 0.001], xUnit: "s" },
          ...{ yColumns: ["CH1"], y: VOLTS, unit: "V" },
        },
      ));

  it("has no names where a list of settings and a title stand above the data", () =>
    reads(
      lines(
        "Points,4",
        "Sampling Period,0.002",
        "Coupling,DC",
        "Data",
        rows((i, volts) => `${(2 * i - 4) / 1000},${volts}`),
      ),
      { x: [-0.004, -0.002, 0, 0.002], xUnit: "s", yColumns: ["column 2"], y: VOLTS, guessed: ["xColumn"] },
    ));

  it("takes no unit from a setting", () =>
    reads(
      lines(
        "#timebase=5(ms)",
        ",#voltbase=200(uV)",
        "#size=4",
        rows((i, volts) => `${i / 1000},${volts}`),
      ),
      {
        yColumns: ["column 2"],
        unit: undefined,
      },
    ));

  it("keeps names that stand between settings and a title", () =>
    reads(
      lines(
        "Points,4",
        "Gain,2",
        "Time (ms),Probe",
        "Data",
        rows((i, volts) => `${i},${volts}`),
      ),
      {
        yColumns: ["Probe"],
        xUnit: "ms",
      },
    ));

  it('has its units after "in"', () =>
    reads(
      lines(
        "in s,C1 in V",
        rows((i, volts) => `${i},${volts}`),
      ),
      { xUnit: "s", unit: "V" },
    ));

  it("has the unit of time in which x steps by the interval of the notes", () =>
    reads(
      lines(
        "Sample rate: 50 Hz",
        "time,U",
        rows((i, volts) => `${20 * i},${volts}`),
      ),
      { xUnit: "ms", guessed: [] },
    ));
});

describe("a meter's or a logger's file", () => {
  it("has the part of a second and the unit in columns of their own", () =>
    reads(
      lines(
        "Index,Reading,Unit,Date,Time,Fractional Seconds",
        rows((i, volts) => `${i + 1},${volts},Volt DC,05/20/2024,08:00:0${i >> 1},.${i % 2 ? 75 : 25}`),
      ),
      {
        x: ["00.250", "00.750", "01.250", "01.750"].map((seconds) => `2024-05-20T08:00:${seconds}`),
        ...{ y: VOLTS, unit: "Volt DC", xColumn: "Date + Time + Fractional Seconds" },
      },
    ));

  it("has ms after a time of day", () =>
    reads(
      lines(
        "time,ms,U",
        rows((i, volts) => `00:00:0${i >> 1},${i % 2 ? 600 : 100},${volts}`),
      ),
      {
        x: [100, 600, 1100, 1600],
        y: VOLTS,
      },
    ));

  it("may measure ms", () =>
    reads(
      lines(
        "time,ms",
        rows((i) => `00:00:0${i},${[31, 12, 48, 20][i]}`),
      ),
      {
        x: [0, 1000, 2000, 3000],
        y: [31, 12, 48, 20],
      },
    ));

  it("has the time of day before the date, and words after the numbers", () =>
    reads(lines(rows((i, volts) => `08:0${i}:00 20/5/2024,${20 + volts}℃,${i % 2 ? 70 : 100}% light`)), {
      x: [0, 1, 2, 3].map((minute) => `2024-05-20T08:0${minute}:00`),
      ...{ y: VOLTS.map((volts) => 20 + volts), unit: "°C", leftOut: ["column 3"] },
    }));

  it("has spaces after the colons of its times", () =>
    reads(lines("2024-05-20 08: 00: 05,1.5", "2024-05-20 08:00:10,2.5"), {
      x: ["2024-05-20T08:00:05", "2024-05-20T08:00:10"],
    }));

  it("has the unit before the value", () =>
    reads(
      lines(
        "Date/Time,Unit,Value",
        rows((i, volts) => `20/05/24 8:0${i}:00 AM,C,${volts}`),
      ),
      { y: VOLTS, unit: "C" },
    ));

  it("has its names in a note with a key", () =>
    reads(
      lines(
        ";Gain, low",
        ";Headers, time,Ax,Ay",
        rows((i, volts) => `${i / 10},${volts},${i % 2}`),
      ),
      {
        ...{ x: [0, 0.1, 0.2, 0.3], yColumns: ["Ax"], y: VOLTS },
      },
    ));

  it("has one name over its last several columns", () =>
    reads(
      lines(
        "Year,Month,Day,Hour,Minute,Second,Probes (C)",
        rows((i, volts) => `2024,5,20,8,${i},${7 * i},${volts},2.5,3.5`),
      ),
      {
        x: ["00:00", "01:07", "02:14", "03:21"].map((time) => `2024-05-20T08:${time}`),
        ...{ y: VOLTS, warnings: /^Names may be shifted/ },
      },
    ));

  it("says that y is a guess among the three axes of a sensor", () =>
    reads(
      lines(
        "time (s),z,y,x",
        rows((i, volts) => `${i},9.8,${volts},0.${i % 2}`),
      ),
      { y: VOLTS, guessed: ["yColumn"] },
    ));

  for (const stamp of [
    "May 20 2024 08:0#",
    "Mon May 20 08:0#:00 UTC 2024",
    "Mon 20 May 10:0#:00 CEST 2024",
    "Mon 20 May 2024 08:0#:00 AM UTC",
  ])
    it(`starts each line like "${stamp}"`, () =>
      reads(lines(rows((i, volts) => `${stamp.replace("#", i)} ${volts} 40`)), {
        x: [0, 1, 2, 3].map((minute) => `2024-05-20T08:0${minute}:00`),
        y: VOLTS,
      }));

  it("is refused where it is a dump that starts with settings", () =>
    refuses(lines("#I+4.000000E+00", "+2.0E+00", "+8.0E+02", "+1.5E-03", "+2.5E-03"), /HP analyser's dump/));

  it("has the seconds since 1970 before labelled values", () =>
    reads(lines(rows((i, volts) => `171619200${i}.25 Temp=${volts} C and Humidity=6${i % 2}.5`)), {
      x: [0, 1, 2, 3].map((second) => 1716192000.25 + second),
      ...{ xUnit: "s", y: VOLTS, unit: "C", leftOut: ["Humidity"] },
    }));

  it("has spaces in its heading, and tabs in its rows", async () => {
    const data = rows((i, volts) => `${50 * (i + 1)}\t${volts}`);
    await reads(lines("Frequency (Hz)  Level (dB)", data), { xUnit: "Hz", yColumns: ["Level (dB)"] });
    await reads(lines("Second run", data), { yColumns: ["column 2"] });
  });

  it("warns where the first of its unnamed columns only takes turns between two values", () =>
    reads(lines(series(80, (i) => `${(i % 2) / 1000}\t${Math.sin(i)}\t${Math.cos(3 * i)}`)), {
      warnings: /^No names/,
    }));

  for (const words of ["- INFO - Temp:", "INFO", "-"])
    it(`is from Python's logging, with "${words}" after the ms`, () =>
      reads(lines(rows((i, volts) => `2024-05-20 08:00:0${i},487 ${words} ${volts}`)), {
        x: [0, 1, 2, 3].map((second) => `2024-05-20T08:00:0${second}.487`),
        y: VOLTS,
      }));

  it("has a name before each value, and no time", () =>
    reads(lines(rows((i) => `Hum,${[42, 40, 42, 42][i]},Temp,2${i % 2},`)), {
      x: undefined,
      yColumns: ["Hum"],
      y: [42, 40, 42, 42],
    }));

  const minute = (i) => `2024-05-20 08:${String(i).padStart(2, "0")}:00`;

  it("counts first rows whose times cannot be read, and takes them for no notes", async () => {
    const file = (bad) => lines(series(40, (i) => `${i < bad ? "2024-05-20 08h" : minute(i)},${20.5 + (i % 3)}`));
    await reads(file(3), { skippedLines: 3 });
    await refuses(file(12), /Row 1, .*12 lines of 40 cannot be read/);
  });

  it("skips a last value that ends before its decimal mark", async () => {
    const start = lines(series(10, (i) => `${minute(i)},${[48.312, 46.7][i % 2]}`));
    await reads(`${start}${minute(10)},4`, { skippedLines: 1 });
    await reads(`${start}${minute(10)},47`, { skippedLines: 0 });
  });
});
