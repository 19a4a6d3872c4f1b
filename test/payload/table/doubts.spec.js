// Tables that could be misread without a word: each is read right, or comes with a warning.
const { reads } = require("./support");

const TEMPS = [21.5, 21.75, 22.5, 22.25];
const at = (minute) => new Date(Date.UTC(2024, 4, 20, 8, minute)).toISOString().slice(0, 19);
const MINUTES = [0, 1, 2, 3].map(at);
const DATED = { x: MINUTES, y: TEMPS };
const times = (count, item) => Array.from({ length: count }, (_, i) => item(i));
/** `row` gets the row's number and a temperature. */
const table = (heading, row, count = 4) =>
  `${[heading, ...times(count, (i) => row(i, TEMPS[i % 4]))].filter(Boolean).join("\n")}\n`;
const ALL = { yColumn: "*" };

function each(cases) {
  for (const [name, [payload, expected, options]] of Object.entries(cases))
    it(name, () => reads(payload, expected, options));
}

describe("a heading that is not as wide as its rows", () =>
  each({
    "R's names of rows, with commas": [
      table('"date","temp","hum"', (i, t) => `"${140 + i}","${at(i)}",${t},40`),
      { ...DATED, yColumns: ["temp"], xColumn: "date" },
    ],
    "R's names of rows, with spaces": [
      table('"dose" "temp"', (i, t) => `"${i + 1}" ${5 * i} ${t}`),
      { x: [0, 5, 10, 15], y: TEMPS, xColumn: "dose", yColumns: ["temp"] },
    ],
    "R's names of rows, with no quotes": [
      table("date,temp", (i, t) => `${i + 1},${at(i)},${t}`),
      { ...DATED, yColumns: ["temp"] },
    ],
    "a name too few, and nothing to say which": [
      table("x,y", (i, t) => `${i},${t},7`),
      { x: [0, 1, 2, 3], y: TEMPS, warnings: /^Names may be shifted: the heading has 2, but the rows have 3/ },
    ],
    "no name for the time": [
      table("temp,hum", (i, t) => `${i / 2},${t},4${i % 2}`),
      { x: [0, 0.5, 1, 1.5], y: TEMPS, warnings: /^Names not used/ },
    ],
    "a name too many": [table("time,id,temp", (i, t) => `${at(i)},${t}`), { warnings: /^Names may be shifted/ }],
    "remarks that the rows leave out": [table("time,temp,notes", (i, t) => `${at(i)},${t}`), DATED],
    "remarks with no name": [table("time,temp", (i, t) => `${at(i)},${t},ok`), DATED],
    "a delimiter at the end of each row": [table("time,temp", (i, t) => `${at(i)},${t},`), DATED],
  }));

describe("a further clock", () =>
  each({
    "is no t that is a temperature": [
      table("date,t,h", (i, t) => `${at(i)},${t},4${i % 2}`),
      { ...DATED, yColumns: ["t", "h"] },
      ALL,
    ],
    "is no t that only rises": [table("date,t,h", (i) => `${at(i)},2${i}.${i},40`), { yColumns: ["t", "h"] }, ALL],
    "is a t that keeps pace": [table("date,t,v", (i, t) => `${at(i)},${60 * i},${t}`), { yColumns: ["v"] }, ALL],
    "is no steady t beside an uptime": [
      table("f,ax,t", (i, t) => `${2314 + 22 * i},${t},27.${i >> 3}`, 24),
      { xColumn: "f", yColumns: ["ax"] },
    ],
    "is the local time beside UTC": [
      table("", (i, t) => `20240520 120${i} 20240520 070${i} ${t}`),
      { x: times(4, (i) => at(240 + i)), y: TEMPS },
    ],
    "is a decimal hour with no name": [
      table("", (i, t) => `2024 5 20 8 ${i} ${(8 + i / 60).toFixed(3)} ${t}`, 12),
      { yColumns: ["column 7"] },
    ],
    "is a count of days, or a part of a second": [
      table(
        "time,frac_days_since_jan1,nanoseconds,v",
        (i, t) => `${at(i)},${140 + i / 1440},${(i * 7919) % 31},${t}`,
        12,
      ),
      { yColumns: ["v"] },
    ],
    "is the sunrise in a single row": [
      "dt,sunrise,icon,temp\n1716192000,1716175000,13n,21.5\n",
      { x: [1716192000], xUnit: "s", y: [21.5] },
    ],
  }));

const wide = (i) => times(9, (k) => ((i * (k + 2)) % 7) + 0.5);
const WIDE_NAMES = times(9, (k) => `q${"abcdefghi"[k]}`);

describe("a choice on weak evidence", () =>
  each({
    "many columns with no names": [table("", (i) => `${at(i)},${wide(i)}`), { warnings: /^No names: "column 2".* 9 / }],
    "the same with the column given": [table("", (i) => `${at(i)},${wide(i)}`), {}, { yColumn: "3" }],
    "the same with all taken": [table("", (i) => `${at(i)},${wide(i)}`), {}, ALL],
    "a few columns with no names": [table("", (i, t) => `${at(i)},${t},40.${i % 2},1001`), DATED],
    "whole numbers of an unknown name among many": [
      table(`time,smpls,${WIDE_NAMES}`, (i) => `${at(i)},${(i * 5) % 7},${wide(i)}`),
      { warnings: /^Y column guessed: "smpls"/ },
    ],
    "a sweep beside a time": [
      table(`time,freq (Hz),${WIDE_NAMES}`, (i) => `${at(i)},${10 ** i},${wide(i)}`),
      { warnings: /If it is a sweep/ },
    ],
    "a few states of an unknown name among many": [
      table(`time,closed,${WIDE_NAMES}`, (i) => `${at(i)},${[0, 8.4, 17.4][i % 3]},${wide(i)}`, 60),
      { warnings: /^Y column guessed: "closed"/ },
    ],
    "a known quantity among many": [table(`time,temp,${WIDE_NAMES}`, (i) => `${at(i)},${(i * 5) % 7},${wide(i)}`), {}],
    "a status before the measurement": [table("time,StatusBits,v", (i, t) => `${at(i)},${(i * 5) % 7},${t}`), DATED],
    "a day on each row": [
      table(
        `day;${times(24, (h) => `${h}:00-${h}:59`).join(";")}`,
        (i, t) => `2024-05-2${i};${times(24, () => t).join(";")}`,
      ),
      { warnings: /^Times along the rows: "0:00-0:59" is one of 24/ },
    ],
    "a date that cannot be read beside a time of day": [
      table("day,clock,v", (i, t) => `2024-13-4${i >> 1},08:0${i}:00,${t}`),
      { y: TEMPS, warnings: /^Time not read: "day"/ },
    ],
    "a measurement that cannot be read": [
      table("time,level,temp", (i, t) => `${at(i)},<0.${i + 1},${t}`),
      { ...DATED, warnings: /^Values not read: "level" has "<0.1"/ },
    ],
    "labels in no order with no heading": [
      table("", (i, t) => `${at(i)},${"abbabaababba"[i]}x,${t}`, 12),
      { warnings: /^Sensors may be mixed: "column 2"/ },
    ],
    "a time in decimals with no unit": [
      table("time,v", (i, t) => `${(2.01 * i).toFixed(2)},${t}`, 60),
      { xUnit: "ms", warnings: /^Unit of x guessed.*decimals/ },
    ],
    "a time that may be a spreadsheet's days": [
      table("time,v", (i, t) => `${45432 + i / 4},${t}`),
      { warnings: /^Unit of x guessed.*spreadsheet/ },
    ],
    "the same with its unit given": [
      table("time,v", (i, t) => `${45432 + i / 4},${t}`),
      { xUnit: "s" },
      { xUnit: "s" },
    ],
  }));

describe("rarer cells and layouts", () =>
  each({
    "a spreadsheet's days to five decimals": [
      table("time,v", (i, t) => `${(45432 + (480 + i) / 1440).toFixed(5)},${t}`),
      { xUnit: "date", y: TEMPS },
    ],
    "true and false in rows": [
      times(4, (i) => ({ time: at(i), on: i % 2 === 0, temp: TEMPS[i] })),
      { yColumns: ["on", "temp"], y: [1, 0, 1, 0], others: [TEMPS] },
      ALL,
    ],
    "true and false before a measurement": [table("time,on,v", (i, t) => `${at(i)},${i % 2 === 0},${t}`), DATED],
    "true and false alone": [table("time,on", (i) => `${at(i)},${i < 2 ? "True" : "FALSE"}`), { y: [1, 1, 0, 0] }],
    "months of an early year": [
      "Month,Spots\n1749-01,58\n1749-02,62.6\n",
      { x: ["1749-01-01T00:00:00", "1749-02-01T00:00:00"] },
    ],
    "doubled quotes": [table("time,v", (i, t) => `"""${at(i)}""","""${t}"""`), DATED],
    "negative numbers as accountants write them": ["x,y\n0,(1.5)\n1,2.5-\n2,3\n3,(4)\n", { y: [-1.5, -2.5, 3, -4] }],
    "units in full-width brackets": [
      table("時間（ｍｓ）,温度（℃）", (i, t) => `${i},${t}`),
      { xUnit: "ms", guessed: [], unit: "°C" },
    ],
    "a long table with no heading, whose sensors report at different rates": [
      table("", (i, t) => `${at(i < 6 ? 10 * i : i - 6)},${i < 6 ? "room" : `vat${i % 2}`},${t}`, 12),
      { yColumns: ["room", "vat0", "vat1"] },
      ALL,
    ],
    "labelled lines of sensors that take turns": [
      table("", (i, t) => `Port ${i % 2}:  Range: ${t} mm`, 8),
      { yColumns: ["Port 0 Range (mm)"], y: [21.5, 22.5, 21.5, 22.5] },
    ],
    "a short table under many settings": [
      table(
        `${times(60, (i) => `Setting ${"abc"[i % 3]}${i}: ${i}`).join("\n")}\nfreq\tgain`,
        (i, t) => `${i + 1}\t${t}`,
        8,
      ),
      { xColumn: "freq", y: [...TEMPS, ...TEMPS] },
    ],
    "a table of peaks above the curve": [
      `${table("peak,at,a,b,c,d,e,f", (i) => `${i},${wide(i).slice(2)}`, 8)}${table("time (s),v", (i, t) => `${i},${t}`, 40)}`,
      { x: times(40, (i) => i), yColumns: ["v"], warnings: /^An earlier table was passed over/ },
    ],
    "a spectrum with no names": [table("Spectral data", (i, t) => `${300 + i / 2}\t${t}`), { xUnit: undefined }],
    "a sweep downward with no names": [table("", (i, t) => `${900 - i},${t}`), { xUnit: undefined, y: TEMPS }],
    "a drifting measurement before others": [
      table("", (i, t) => `${33 + (i >> 5)},${t},${i % 3}`, 120),
      { x: undefined, yColumns: ["column 1"] },
    ],
  }));
