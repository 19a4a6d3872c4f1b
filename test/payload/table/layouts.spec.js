// Tables of no known layout, which the general rules have to read.
const assert = require("node:assert/strict");
const { read, reads, refuses } = require("./support");

const TEMPS = [21.5, 21.75, 22.5, 22.25];
const MINUTES = [0, 1, 2, 3].map((minute) => `2024-05-20T08:0${minute}:00`);
/** A file of four rows. `row` gets the row's number, its temperature and its ISO time. */
const table = (heading, row) =>
  `${[heading, ...TEMPS.map((temp, i) => row(i, temp, MINUTES[i]))].filter(Boolean).join("\n")}\n`;
const long = (heading, row, count = 2000) =>
  `${heading}\n${Array.from({ length: count }, (_, i) => row(i)).join("\n")}\n`;
const DATED = { x: MINUTES, y: TEMPS };

function each(cases) {
  for (const [name, [file, expected, options]] of Object.entries(cases))
    it(name, () => (expected instanceof RegExp ? refuses(file, expected, options) : reads(file, expected, options)));
}

describe("the columns of a table", () =>
  each({
    "a counter of any name before the value": [table("time,pkt,rssi", (i, t, at) => `${at},${70 + i},${t}`), DATED],
    "a counter and an uptime with no heading": [table("", (i, t, at) => `${i},${at},${5000 + 60_000 * i},${t}`), DATED],
    "seconds since 1970 beside the date": [
      table("iso,epoch,v", (i, t, at) => `${at},${1716192000 + 60 * i},${t}`),
      DATED,
    ],
    "the time in the last column": [table("temp,hum,when", (i, t, at) => `${t},4${i % 2},${at}`), DATED],
    "a place and an id before the value": [
      table("time,station_id,lat,lon,no2", (i, t, at) => `${at},7,52.1,4.3,${t}`),
      DATED,
    ],
    "T for a temperature": [table("T,elapsed_s", (i, t) => `${t},${i}`), { x: [0, 1, 2, 3], y: TEMPS, xUnit: "s" }],
    "a duration that is the measurement": [
      table("date,response time (ms)", (i, t, at) => `${at},${[9, 4, 7, 3][i]}`),
      { y: [9, 4, 7, 3] },
    ],
    "a speed, whose unit ends in s": [
      table("n,speed (m/s)", (i, t) => `${i},${t}`),
      { xColumn: "n", y: TEMPS, unit: "m/s" },
    ],
    "an index and two measurements": [
      table(",temp,hum", (i, t) => `${i},${t},4${i % 2}`),
      { x: [0, 1, 2, 3], y: TEMPS },
    ],
    "an index and a sweep": [
      table("index,freq,gain", (i, t) => `${i},${10 ** i},${t}`),
      { x: [1, 10, 100, 1000], y: TEMPS },
    ],
    "two channels with no time": [table("CH1,CH2", (i, t) => `${t},${i % 2}`), { x: undefined, y: TEMPS }],
    "three axes with no time": [table("x,y,z", (i, t) => `${t},${i % 2},9.8`), { warnings: /no order/ }],
    "three values with no heading or time": [table("", (i, t) => `${t},4${i % 2},1001`), { x: undefined, y: TEMPS }],
    "a sweep of a measured quantity": [
      table("voltage,current", (i, t) => `${i / 2},${t}`),
      { x: [0, 0.5, 1, 1.5], y: TEMPS },
    ],
    "points named x and y in no order": ["x,y\n3,1\n1,2\n3,5\n1,7\n", { x: [3, 1, 3, 1], guessed: ["xUnit"] }],
    "other points in no order": ["dose,response\n3,1\n1,2\n4,5\n2,7\n", { x: [3, 1, 4, 2], warnings: /no order/ }],
    "a calibration with repeats": [
      "mass,raw\n0,1\n0,2\n5,50\n5,51\n9,90\n9,91\n",
      { x: [0, 0, 5, 5, 9, 9], warnings: /^x repeats/ },
    ],
    "a log of two drifting measurements": [
      long("temp,hum", (i) => `${(20 + Math.floor(i / 50) / 10).toFixed(1)},${40 + (i % 3)}`),
      /Set "X column"/,
    ],
    "a frequency as large as a date": ["Frequency (Hz),gain\n1e11,1\n2e11,2\n", { x: [1e11, 2e11], xUnit: "Hz" }],
    "times that cannot be read": [
      table("time,a,b", (i, t) => `day 1 at ${i}h,${i},${t}`),
      /is not a date or time.*"X column"/,
    ],
    "values along the line": [`${Array.from({ length: 50 }, (_, i) => i % 7).join()}\n`, /along the lines/],
    "a list of names that hold commas": [
      't,"a, V",b,c\n0,1,2,3\n1,4,5,6',
      { y: [3, 6], others: [[1, 4]] },
      { yColumn: "c, a, V" },
    ],
    "every measurement, and no counter": [
      table("No.,time,millis,a,b", (i, t, at) => `${i},${at},${i}000,${t},1`),
      { yColumns: ["a", "b"] },
      { yColumn: "*" },
    ],
    "every measurement, however rare its values": [
      long("t,a,rain,note", (i) => `${i},1,${i === 777 ? "2,wet" : ","}`),
      { yColumns: ["a", "rain"] },
      { yColumn: "*" },
    ],
    "a counter and no measurement": [
      table("time,entry_id", (i, t, at) => `${at},${i}`),
      { warnings: /^No measurement/ },
    ],
    "a meter's number": [
      table("time,EAN,use", (i, t, at) => `${at},871687120061402458,${t}`),
      { yColumns: ["use"] },
      { yColumn: "*" },
    ],
    "a dead sensor first": [table("t,co2,temp", (i, t) => `${i},-999,${t}`), { y: TEMPS }],
    "digits in full width": ["t,v\n0,２１．５\n1,2", { y: [21.5, 2] }],
    "a name that comes twice": ["t,U,U\n0,1,2\n1,3,4", { yColumns: ["U", "U 2"] }, { yColumn: "*" }],
  }));

describe("the heading of a table", () =>
  each({
    "names and units in two rows": [
      table("Zeit;Kraft\ns;kN", (i, t) => `${i};${String(t).replace(".", ",")}`),
      { y: TEMPS, xUnit: "s", unit: "kN" },
    ],
    "names, units and a third row": [
      table("t,Air,Soil\ns,degC,degC\n,Avg,Avg", (i, t) => `${i},${t},1`),
      { yColumns: ["Air"], unit: "degC" },
    ],
    "names with spaces between spaces": [
      table("% time (ms)  level (cm)", (i, t) => `${i}  ${t}`),
      { yColumns: ["level (cm)"], xUnit: "ms" },
    ],
    "one name over a date and a time": [
      table("stamp temp", (i, t, at) => `${at.replace("T", " ")} ${t}`),
      { ...DATED, yColumns: ["temp"] },
    ],
    "a row of settings above it": [
      table("gain,offset\n10,0.5\ntime,level", (i, t) => `${i},${t}`),
      { y: TEMPS, yColumns: ["level"] },
    ],
    "a rule below it": [
      table("time | level\n-----|------", (i, t) => `${i} | ${t}`),
      { y: TEMPS, yColumns: ["level"] },
    ],
    "a tab after each comma": [table("time,\tlevel", (i, t) => `${i},\t${t}`), { x: [0, 1, 2, 3], y: TEMPS }],
    "a zero byte before each line": [table("time,v", (i, t, at) => `\0${at},${t}`), DATED],
    "a mark of byte order on each line": [table("time,v", (i, t, at) => `\uFEFF"${at}",${t}`), DATED],
    "channels named by numbers": [
      table("x-axis,1,2\nsecond,Volt,Volt", (i, t) => `+${i}.0E+00,0,${t}`),
      { y: TEMPS, xUnit: "s" },
      { yColumn: "2" },
    ],
    "two channels, each with its notes": [
      "Record Length,2,Points,0,5,,Record Length,2,Points,0,7,\nSource,CH1,,2,6,,Source,CH2,,2,8,\n",
      { x: [0, 2], yColumns: ["CH1", "CH2"], others: [[7, 8]] },
      { yColumn: "*" },
    ],
    "a note with as many words as there are columns": [
      table("Range = 5", (i, t, at) => `${at.replace("T", " ")} ${t}`),
      { ...DATED, yColumns: ["column 3"] },
    ],
    "a scope's increment below a title": [
      "Run 4\nx, ch1, start, increment\nSequence, Volt, 0, 2e-9\n0, 5\n1, 6",
      { x: [0, 2e-9], y: [5, 6] },
    ],
    "names beside a scope's notes": [
      "Record Length,2,,Source,CH1\nSample Interval,CH1:2,,Second,Volt\nUnits,V,,0,5\n,,,2,6\n",
      { x: [0, 2], y: [5, 6], yColumns: ["CH1"], xUnit: "s" },
    ],
    "a simulator's polar values": [
      "Freq.\tV(out)\n1\t(-3dB,-45°)\n2\t(-6dB,-60°)\n",
      { y: [-3, -6], others: [[-45, -60]] },
      { yColumn: "*" },
    ],
    "a network analyser's two ports": [
      "! c\n# MHz S DB R 50\n1 1 2 3 4 5 6 7 8 ! c\n2 1 2 -3 4 5 6 7 8\n",
      { y: [3, -3], unit: "dB", xUnit: "MHz" },
      { yColumn: "S21 magnitude" },
    ],
  }));

describe("the time base of a table", () => {
  each({
    "a rate in the notes": [
      table("Sample Rate: 2 GSa/s\nCH1", (i, t) => `${t}`),
      { x: [0, 5e-10, 1e-9, 1.5e-9], guessed: [] },
    ],
    "an interval in the notes, and a counter": [
      table("Interval (ms),250\nNo,level", (i, t) => `${i},${t}`),
      { x: [0, 0.25, 0.5, 0.75] },
    ],
    "a zone in the notes": [table("Time zone: Europe/Berlin\ntime,v", (i, t) => `2024-05-20 10:0${i},${t}`), DATED],
    "a zone by its short name": [table("time,v", (i, t) => `2024-05-20 10:0${i}:00 CEST,${t}`), DATED],
    "an offset that has lost its sign": [
      table("Time GMT 07:00,v", (i, t) => `2024-05-20 10:0${i},${t}`),
      DATED,
      { timeZone: "+02:00" },
    ],
    "a zone by the setting": [
      table("time,v", (i, t) => `2024-05-20 04:0${i},${t}`),
      DATED,
      { timeZone: "America/New_York" },
    ],
    "a date in parts": [table("Year,Month,Day,Hour,Minute,v", (i, t) => `2024,5,20,8,${i},${t}`), DATED],
    "a date in parts with no heading": [table("", (i, t) => `2024 5 20 8 ${i} ${t}`), DATED],
    "a date as one number": [table("date,time,v", (i, t) => `20240520,08:0${i},${t}`), DATED],
    "a time of day as digits": [table("date,time,v", (i, t) => `2024-05-20,080${i}00,${t}`), DATED],
    "a date and its time as digits": [table("date,time,v", (i, t) => `20240520,80${i},${t}`), DATED],
    "a date and its hour": [
      "date,hour,v\n2024-05-20,23,1\n2024-05-20,24,2",
      { x: ["2024-05-20T23:00:00", "2024-05-21T00:00:00"] },
    ],
    "a date that is too coarse": [
      long("date,v", (i) => `2024-05-2${i >> 3},${i % 3}`, 16),
      { warnings: /^x repeats: 14 of 16/ },
    ],
    "a date as one number with no heading": [
      "20240530,1\n20240531,2\n20240601,3",
      { x: ["05-30", "05-31", "06-01"].map((day) => `2024-${day}T00:00:00`) },
    ],
    "a time with too few digits": [
      long("", (i) => `${((i >> 2) * 1e-8).toExponential(2)},${i % 3},${i % 5}`, 100),
      { yColumns: ["column 2"], xUnit: "s", warnings: /^x repeats/ },
    ],
    "a day of the year and a clock's digits": [table("Year,DOY,HHMM,v", (i, t) => `2024,141,80${i},${t}`), DATED],
    "the same after an id, with no heading": [table("", (i, t) => `101,2024,141,80${i},${t}`), DATED],
    "a day of the year and the month too": [table("", (i, t) => `2024 141 5 20 8 ${i} ${t}`), DATED],
    "a date and a clock as digits, with no heading": [table("", (i, t) => `92821 20240520 080${i} ${t}`), DATED],
    "digits that step from 59 to 100": [
      long("time,v", (i) => `${i < 10 ? 750 + i : 790 + i},1`, 20),
      { x: Array.from({ length: 20 }, (_, i) => 60_000 * (470 + i)), guessed: ["xUnit"] },
    ],
    "a few numbers that do so by chance": ["t,v\n0,1\n10,2\n50,3\n100,4", { x: [0, 10, 50, 100] }],
    "readings that fit a date by chance": [
      table("", (i) => `${[2010, 2048, 1999, 2031][i]},5,20,${i % 2}`),
      { x: undefined },
    ],
    periods: [table("period,v", (i, t, at) => `${at} to 2024-05-21 00:00,${t}`), DATED],
    "a time as one number": [table("timestamp,v", (i, t) => `20240520080${i}00,${t}`), DATED],
    "a clock without leading zeros": [table("", (i, t) => `2024/5/20 8:${i}:0,${t}`), DATED],
    "dashes in the clock": [table("", (i, t) => `2024-05-20_08-0${i}-00;${t}`), DATED],
    "the year after the clock": [table("", (i, t) => `Mon May 20 08:0${i}:00 2024,${t}`), DATED],
    "the order in the heading": [
      table("Date (MM/DD/YYYY),v", (i, t) => `05/0${i + 1}/2024,${t}`),
      { x: [1, 2, 3, 4].map((day) => `2024-05-0${day}T00:00:00`) },
    ],
    "the order from a log that passes midnight": [
      "01/02/2024 23:40,1\n01/02/2024 23:50,2\n02/02/2024 00:00,3\n02/02/2024 00:10,4",
      { x: ["01T23:40", "01T23:50", "02T00:00", "02T00:10"].map((at) => `2024-02-${at}:00`), guessed: ["dateOrder"] },
    ],
    "the year first by the setting": ["24/05/20 08:00,1", { x: [MINUTES[0]] }, { dateOrder: "year-first" }],
    "short dates that are days or years": ["23/05/14,1\n23/05/15,2\n23/05/16,3", /the day or the year first/],
    "noon and midnight": [
      "1/13/24 11:59 AM,1\n1/13/24 12:00 PM,2\n1/13/24 1:00 PM,2\n1/14/24 12:00 AM,3",
      { x: ["13T11:59", "13T12:00", "13T13:00", "14T00:00"].map((at) => `2024-01-${at}:00`) },
    ],
    "more than a day on a stopwatch": ["23:59:59,1\n48:00:00,2", { x: [86_399_000, 172_800_000] }],
    "minutes with a fraction, over the hour": ["59:59.5,1\n00:00.5,2", { x: [3_599_500, 3_600_500] }],
    "times in no order": [
      table("time,v", (i, t) => `${MINUTES[[3, 1, 2, 0][i]]},${t}`),
      { warnings: /goes back 2 times/ },
    ],
    "the newest row first": [table("time,v", (i, t) => `${MINUTES[3 - i]},${t}`), { x: MINUTES.toReversed() }],
    "a clock that is set back": [
      long("time,v", (i) => `${new Date(1716192000000 + 1000 * (i % 1500)).toISOString()},1`),
      { warnings: /goes back once: from 2024-05-20T08:24:59Z to 2024-05-20T08:00:00Z/ },
    ],
  });

  it("knows the time since 1970 in each unit, and leaves x in that unit", async () => {
    for (const [xUnit, scale] of Object.entries({ s: 1, us: 1e6, ns: 1e9 }))
      await reads(
        table("", (i, t) => `${t},${(1716192000 + i) * scale},5`),
        { y: TEMPS, xUnit, x: [0, 1, 2, 3].map((i) => (1716192000 + i) * scale) },
      );
  });

  it("reads the repeated hour of any zone, and rows that share a time in it", async () => {
    const times = ["00:30", "01:00", "01:00", "01:30", "01:00", "01:30", "02:00"];
    const { x } = await read(times.map((time) => `2024-11-03 ${time},1`).join("\n"), { timeZone: "America/New_York" });
    assert.deepEqual(
      Array.from(x, (ms) => (ms - x[0]) / 60_000),
      [0, 30, 30, 60, 90, 120, 150],
    );
  });
});

describe("a log that is no table", () =>
  each({
    "labelled values": [
      table("", (i, t) => `Temp: ${t} *C  Humidity: 4${i} %`),
      { y: TEMPS, yColumns: ["Temp (°C)"], leftOut: ["Humidity (%)"] },
    ],
    "the plotter's labels": [
      table("", (i, t) => `a0:${t},a1:${i}`),
      { y: TEMPS, others: [[0, 1, 2, 3]] },
      { yColumn: "*" },
    ],
    "a label on each line": [
      table("", (i, t) => `temp = ${t}\nhum = 4${i}`),
      { y: TEMPS, others: [[40, 41, 42, 43]] },
      { yColumn: "*" },
    ],
    "a name before each value": [
      table("", (i, t, at) => `${at};Lat.;52.1;Temp.;${t};C`),
      { ...DATED, yColumns: ["Temp"], unit: "C" },
    ],
    "a GPS receiver's sentences": [table("", (i) => `$GPGGA,08000${i}.00,4100.197,N,07354.391,W`), /NMEA/],
    "a stamp and labels": [table("", (i, t, at) => `${at.replace("T", " ")} t1=${t} t2=3`), DATED],
    "a stamp, a space, then commas": [table("", (i, t, at) => `${at.replace("T", " ")} ${t},4${i}`), DATED],
    "a stamp with AM, then spaces": [table("", (i, t) => `5/20/2024 8:0${i}:00 AM ${t} 4`), DATED],
    "a stamped heading": [
      table("10:15:00.000 -> temp,hum", (i, t) => `10:15:0${i}.250 -> ${t},40`),
      { y: TEMPS, yColumns: ["temp"] },
    ],
    "a message among stamped lines": [
      table("", (i, t) => `10:15:0${i}.250 -> ${t}${i === 1 ? "\n10:15:01.300 -> Heater on" : ""}`),
      { y: TEMPS, skippedLines: 1 },
    ],
  }));

describe("a long table", () => {
  const TWO = table("time,sensor,value,unit", (i, t, at) => `${at},air,${t},°C\n${at},soil,${i},%`);
  const influx = (order, field, value) =>
    `#group,false\n,result,table,${order}\n${MINUTES.map((at) => `,,0,${order.startsWith("_time") ? `${at}Z,${value}` : `${value},${at}Z`},${field}`).join("\n")}\n\n`;
  each({
    "gives every sensor": [
      TWO,
      { ...DATED, yColumns: ["air", "soil"], others: [[0, 1, 2, 3]], unit: "°C" },
      { yColumn: "*" },
    ],
    "gives one by its name": [TWO, { y: [0, 1, 2, 3], leftOut: ["air"], unit: "%" }, { yColumn: "soil" }],
    "names the sensors that it has": [TWO, /no column "rain".*the sensors air, soil/, { yColumn: "rain" }],
    "is split by labels that take turns": [
      table("", (i, t, at) => `${at},A,${t}\n${at},B,0`),
      { ...DATED, leftOut: ["B"], warnings: /Several sensors/ },
    ],
    "is split by a numbered node": [
      table("time,node_id,v,w", (i, t, at) => `${at},1,0,0\n${at},2,5,${t}`),
      DATED,
      { yColumn: "node_id 2 w" },
    ],
    "is not split by long spells of a state": [
      long("t,v,step", (i) => `${i},1,${i % 100 < 50 ? "charge" : "rest"}`, 200),
      { yColumns: ["v"] },
    ],
    "is not split by remarks": [table("time,v,state", (i, t, at) => `${at},${t},${i < 2 ? "heating" : "idle"}`), DATED],
    "finds a sensor with few rows": [
      long("t,device,v", (i) => `${i},${i === 777 ? "rare" : "usual"},${i}`),
      { x: [777] },
      { yColumn: "rare" },
    ],
    "leaves out a sensor of words": [
      table(
        "entity_id,state,last_changed",
        (i, t, at) => `light.hall,on,${at}\nlight.hall,off,${at}\nsensor.t,${t},${at}`,
      ),
      { ...DATED, yColumns: ["sensor.t"] },
    ],
    "follows a heading in another order": [
      influx("_time,_value,_field", "a", 1) + influx("_value,_time,_field", "b", 2),
      { x: MINUTES, y: [1, 1, 1, 1], others: [[2, 2, 2, 2]] },
      { yColumn: "*" },
    ],
  });
});

describe("lines that are no data", () => {
  const noisy = long("t,v", (i) => (i % 5 === 4 ? "Heater on" : `${i},1`), 100);
  each({
    "are an error where they are many": [noisy, /Row 6.*"Heater on".*20 lines of 100.*"Stray lines"/],
    "are skipped in any number by the setting": [noisy, { skippedLines: 20 }, { skipLines: "any" }],
    "are refused by the setting": ["t,v\n0,1\n1,1\noops\n2,1\n3,1\n", /Row 4/, { skipLines: "none" }],
    "may look like a heading": ["0,1\n1,2\nWiFi lost, retrying\n2,3\n3,4\n", { y: [1, 2, 3, 4], skippedLines: 1 }],
    "may be two lines run together": ["t,v\n0,1\n1,2\n2,33,4\n4,5\n5,6\n", { y: [1, 2, 5, 6], skippedLines: 1 }],
    "may be cut off inside quotes": [
      table("time,v", (i, t, at) => `${i === 2 ? '"2024-05-20T08:0\n' : ""}"${at}",${t}`),
      { ...DATED, skippedLines: 1 },
    ],
    "may be cut off inside the last number": [`${long("t,v", (i) => `${i},21.${i}0`, 10)}10,2`, { skippedLines: 1 }],
    "may sum the table up": [
      `${table("t,v", (i, t) => `${i},${t}`)}Min,21.5\nMax,22.5\nMean,22\n`,
      { y: TEMPS, skippedLines: 3 },
    ],
    "may have no x": [
      long("t,v", (i) => `${i % 10 === 0 ? i : ""},1`, 100),
      { skippedLines: 90, warnings: /^Rows with no x: 90/ },
    ],
    "may be blank among samples": ['v\n1\n\n2\n""\n3\n', { y: [1, 2, NaN, 3] }],
    "may be an earlier table": [
      long("t,v", (i) => `${i},1`, 9) + long("f,re,im", (i) => `${i},2,3`, 30),
      { xColumn: "f", warnings: /above row 12/ },
    ],
    "may be a second table": [
      `${long("t,v", (i) => `${i},1`, 30)}f,re,im\n1,2,3\n2,3,4\n`,
      { warnings: /another starts in row 32/, skippedLines: 1 },
    ],
    "do not include marks for a missing value": [
      "t,v\n0,ovf\n1,-INF\n2,#DIV/0!\n3,+9.91E+37\n4,5\n",
      { y: [NaN, NaN, NaN, NaN, 5] },
    ],
    "do not include a fill value": ["t,v\n0,3\n1,-9999\n2,4\n", { y: [3, NaN, 4], warnings: /-9999 read as missing/ }],
    "do not include a reading that equals one": ["t,v\n0,-990\n1,-999\n2,4\n", { y: [-990, -999, 4] }],
  });
});

describe("rows as JavaScript values", () => {
  const rows = TEMPS.map((temp, i) => ({ created_at: `${MINUTES[i]}Z`, entry_id: i + 1, field1: temp }));

  it("are read by the same rules, with msg.units", () =>
    reads(rows, { ...DATED, unit: "°C" }, {}, { units: { field1: "°C" } }));

  it("may have a stray row", () => reads([...rows, { created_at: "reboot" }], { ...DATED, skippedLines: 1 }));

  it("keep the first of each pair as x, in any order", () =>
    reads(
      [
        [3, 1],
        [1, 2],
        [3, 3],
        [1, 4],
      ],
      { x: [3, 1, 3, 1] },
    ));
});
