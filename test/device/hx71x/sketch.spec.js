const assert = require("node:assert/strict");
const fc = require("fast-check");
const { LineDecoder } = require("../../../dist/src/device/hx71x/decoder");

/** The readings, as "350 g" or "350", and "?" for each line that ends in an error. */
function read(lines, settings) {
  const items = new LineDecoder({ encoding: "signed", ...settings }).decode(lines, 0);
  return items.flatMap(({ counts, unit, code }) =>
    code ? "?" : counts === undefined ? [] : `${counts} ${unit ?? ""}`.trim(),
  );
}

const repeat = (count, line) => Array.from({ length: count }, (_, at) => line(at)).flat();

describe("the number in a line", () => {
  const LINES = [
    ["Temperatur: 21.5 °C Gewicht: 350.2 g", "350.2 g"],
    ["T=21.5C H=40% P=1.25kg", "1.25 kg"],
    ["温度: 21.5℃ 重量：350克", "350 g"],
    ["Вес: 1.5 кг", "1.5 kg"],
    ["Temp: 21.5 \uFFFDC Peso: 2 kgs", "2 kg"],
    ["value: 21.5 masse: 3.5 kgf", "3.5 kgf"],
    ["Batt: 3.7 V  Last: 84210", "84210"],
    ["t_ms:4211,force_N:3.5", "3.5 N"],
    ["Weight: −3.5 g", "-3.5 g"],
    ["Weight: 350 g/ Max: 900 g", "350 g"],
    ["4211 ms: 350 g", "350 g"],
    ["Mass (g): 350", "350 g"],
    ["Weight: 350.0 g  0.77 lb", "350 g"],
    ["Gross: 370 g Tare: 20 g", "370 g"],
    ["1013 hPa 350 g", "350 g", { unit: "kg" }],
    ["2025-05-01 12:00:41,84210", "84210"],
    ["2025-05-01T12:00:41.5Z 350.5 g", "350.5 g"],
    ["[  12.345] weight: 7", "7"],
    ["I (4211) scale: Weight: 350.5", "350.5"],
    ["\x1b[0;36m[D][hx711:031]: 'Hive 2': Got value -711989\x1b[0m", "-711989"],
    ["[18:52:44][D][sensor:092]: 'Tank': Sending state 3655.25 g with 0 decimals of accuracy", "3655.25 g"],
    ['10:58:18.123 MQT: tele/a1/SENSOR = {"HX711":{"Weight":1.5,"WeightRaw":4782,"AbsRaw":110004}}', "1.5 kg"],
    ['{"id":7,"value":"1.5","unit":"kg"}', "1.5 kg"],
    ['{"cells":[5,6]}', "6", { field: "cells.2" }],
    ['{"Time":"2019-03-01T08:00:00","HX711":{"Weight":1.5}}', "1.5 kg"],
    ['{"HX711":{"Weight":350}}', "350"],
    ['{"tag":{"masse":3,"masse_unit":"kg","akku":80}}', "3 kg"],
    ['{"tag":{"id":7,"value":1.5,"unit":"kg"}}', "1.5 kg"],
    ['{"massKg":1.5,"battery":3.9}', "1.5 kg"],
    ['{"battery":{"value":87},"weight":{"value":1.5}}', "1.5"],
    ['{"battery":{"value":87},"masse":1.5}', "?"],
    ["flightTime: 4211 Schub: 3.5", "3.5"],
    ["Masse: 350.5 [g]", "350.5 g"],
    ["Masse: 1.5 (kg) Luft: 21 (C)", "1.5 kg"],
    ["350.5 g.", "350.5 g"],
    ["-   350.5 g", "-350.5 g"],
    ["12:00:41 - 350.5 g", "350.5 g"],
    ["2025/5/1 9:5:7 350.5", "350.5"],
    ["id=3&weight=1.5&batt=3.9", "1.5"],
    ["Put the known mass on...Reading: 84210", "84210"],
    ["Moment: 0.2 N.m Schub: 350 g", "350 g"],
    ["Druck: 1.5 kg/cm2 Masse: 350 g", "350 g"],
    ["\x1b[2J\x1b[HMasse: 350 g", "350 g"],
    ["Masse: 1 kg 250 g", "?"],
    ["a:1,b:2", "?"],
    ["Left: 350 g Right: 200 g", "?"],
    ["213 hPa 350 g", "?"],
    ["1013 hPa 350 g", "350 g"],
    ["Luft: 1013.2 hPa Weight: 350", "350"],
    ["Luft: 1013.2 hPa Masse: 350", "?"],
    ["4211 1013.2 hPa", "1013.2 hPa"],
    ["DATA:4211,3.5,3.4", "?"],
    ["Gewicht: 350,5 g", "?"],
    ["Gewicht: 1.237,5 g", "?"],
    ["Weight: 1,237 g", "?"],
    ["Weight: 1'237.5 g", "?"],
    ["1 237 g", "?"],
    ["Cell A: 1 Cell B: 2", "?", { field: "cell" }],
  ];
  for (const [line, expected, settings] of LINES) {
    it(`is ${expected} in ${JSON.stringify(line)}`, () => assert.deepEqual(read([line], settings), [expected]));
  }

  it("is the one with the unit, whatever the labels and their order", () => {
    const label = fc.string({ unit: fc.constantFrom(..."bdjquwyäж"), minLength: 3, maxLength: 8 });
    const other = fc.tuple(label, fc.nat(9999), fc.constantFrom("", " C", " %", " V", " ms"));
    fc.assert(
      fc.property(
        fc.array(other, { maxLength: 3 }),
        label,
        fc.integer({ min: -99999, max: 99999 }),
        fc.nat(3),
        (others, name, tenths, place) => {
          const parts = others.map(([word, value, unit]) => `${word}: ${value}${unit}`);
          const line = parts.toSpliced(place, 0, `${name}: ${(tenths / 10).toFixed(1)} g`).join("  ");
          assert.deepEqual(read([line]), [`${tenths / 10} g`]);
        },
      ),
    );
  });
});

describe("the readings among a sketch's lines", () => {
  const ESP32 = [
    "ets Jun  8 2016 00:22:57",
    "rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)",
    "configsip: 0, SPIWP:0xee",
    "mode:DIO, clock div:1",
    "load:0x3fff0030,len:1184",
    "ho 0 tail 12 room 4",
    "entry 0x400805f0",
  ];
  const CASES = {
    "leave out an ESP32 that restarts again and again": [
      [...repeat(4, () => ESP32), "12", ...ESP32, "13"],
      ["12", "13"],
    ],
    "leave out banners that name a weight": [
      ["Max load: 5 kg", "Put on 100 g", "Known mass: 100.00 g", "7", "8"],
      ["7", "8"],
    ],
    "leave out JSON that is nested without end": [[`{"a":${"[".repeat(8000)}1${"]".repeat(8000)}}`], []],
    "leave out a countdown": [[...repeat(10, (at) => `Wait ${10 - at}`), "500"], ["500"]],
    "are named by a header": [
      ["time_ms,temp_c,thrust_N", "0,21.5,1.5", "12,21.5,2.5"],
      ["1.5 N", "2.5 N"],
    ],
    "keep to their column where a cell is empty or holds a word": [
      ["STATE,TEMP_C,WEIGHT_G", "idle,,1.5", "run,n/a,2.5", "run,21.5,", "run,21.5,(3)", "run,21.5,4.5"],
      ["1.5 g", "2.5 g", "4.5 g"],
    ],
    "are not renamed by a greeting with a comma": [["Hello, world", "Temp: 21 C, Masse: 5 g"], ["5 g"]],
    "are named by a header over a clock": [["Date;Air (C);Hive (kg)", "2025-05-01 12:00:00;21.5;40.25"], ["40.25 kg"]],
    "are named by a header with a channel's number": [["Zeit;2 Druck (bar);2 Luft (C)", "7;1.5;4.0"], ["1.5 bar"]],
    "are the chip's own in ESPHome's log": [
      repeat(4, (at) => [`[D][hx711:031]: 'A': Got value ${at}`, "[D][sensor:092]: 'A': Sending state 2.50000"]),
      ["0", "1", "2", "3"],
    ],
    "take their label from the line before": [
      repeat(3, (at) => ["Temperatur:", "21.5", "Masse:", `${350 + at}`]),
      ["350", "351", "352"],
    ],
    "lose none to the title of their list": [
      repeat(2, () => ["Offset:", "84210", "Werte:", "1", "2", "3"]),
      ["1", "2", "3", "1", "2", "3"],
    ],
    "are read once where each comes in several units": [
      [...repeat(3, () => ["Masse: 350 g", "Masse: 0.4 kg", "Masse: 0.8 lb"]), "Masse: 500 g", "Masse: 0.9 kg"],
      ["350 g", "350 g", "350 g", "500 g"],
    ],
    "all pass where the unit switches with the load": [
      ["995 g", "1.00 kg", "1.01 kg", "200 g", "2.00 kg"],
      ["995 g", "1 kg", "1.01 kg", "200 g", "2 kg"],
    ],
    "may run into their label, once they have gone both ways": [
      ["W5", "W6", "W4", "W7", "W3", "W2.5", "W-1"],
      ["2.5", "-1"],
    ],
    "are not the digits that end a word": [repeat(20, (at) => [`Versuch${at}`, `Versuch${at}`, "HX711"]), []],
    "keep to a pressure that passes through that of the air": [
      ["Raw: 1 P: 700 hPa", "Raw: 2 P: 900 hPa"],
      ["700 hPa", "900 hPa"],
    ],
    "keep a sign that stands apart": [repeat(2, () => "ST,GS,-  1.234kg"), ["-1.234 kg", "-1.234 kg"]],
    "take a dash for no sign": [repeat(2, () => "Weight - 350 g"), ["350 g", "350 g"]],
    "need no colon where they repeat with a unit": [
      ["Gewicht 1.5 kg", "Gewicht 1.6 kg"],
      ["1.5 kg", "1.6 kg"],
    ],
    "keep to the weight where the temperature comes more often": [
      repeat(3, (at) => [...repeat(8, () => ["Luft: 21.0 C", "Akku: 87"].slice(0, at ? 2 : 1)), `Masse: ${at} kg`]),
      ["0 kg", "1 kg", "2 kg"],
    ],
    "are not put in doubt by a rare summary": [
      repeat(3, () => [...repeat(5, () => "Jetzt: 1 g"), "Mittel: 2 g"]),
      repeat(15, () => "1 g"),
    ],
  };
  for (const [name, [lines, expected]] of Object.entries(CASES))
    it(name, () => assert.deepEqual(read(lines), expected));

  it("are asked for where two kinds of line are as likely, and then follow the field", () => {
    const lines = repeat(5, (at) => [`Channel A (Gain 128): ${100 + at}`, `Channel B (Gain 32): ${at}`]);
    assert.deepEqual(new Set(read(lines)), new Set(["?"]));
    assert.deepEqual(read(lines, { field: "channel b" }), ["0", "1", "2", "3", "4"]);
    assert.deepEqual(read(repeat(5, () => ["Left: 1 g", "Right: 5 g"])).slice(-4), ["?", "?", "?", "?"]);
  });

  it("are told from millis() once that has shown itself", () => {
    const lines = repeat(10, (at) => `${4000 + 101 * at}\t${84210 + (at % 3)}`);
    assert.deepEqual(read(lines).slice(5), ["?", "84210", "84211", "84212", "84210"]);
  });

  it("are told from millis() at the line's end, but not from a load that starts to rise", () => {
    assert.deepEqual(read(repeat(8, (at) => `D:3.5,${4000 + 14 * at}`)).slice(5), ["?", "3.5", "3.5"]);
    assert.deepEqual(new Set(read(repeat(20, (at) => `21.5 ${5000 + 100 * Math.max(3, at)}`))), new Set(["?"]));
  });

  it("are asked for where the likeliest number only counts", () => {
    assert.equal(read(repeat(9, (at) => `Reading: ${at} Masse: 3.5`)).at(-1), "?");
    assert.deepEqual(read(repeat(9, (at) => [`${at}`, "Masse: 3.5"])).slice(-2), ["?", "?"]);
  });

  it("are refused where bare lines hold two quantities in turn, unless the field vouches for them", () => {
    const lines = repeat(10, (at) => [`${4000 + 100 * at}`, "3.5"]);
    assert.deepEqual(read(lines).slice(-4), ["?", "?", "?", "?"]);
    assert.deepEqual(read(lines, { field: "1" }), lines);
  });

  it("do not pass to another quantity when the scale stops", () => {
    const afterwards = (both, other) => new Set(read([...repeat(5, () => both), ...repeat(40, () => other)]).slice(5));
    assert.deepEqual(afterwards(["Masse: 5 g", "Akku: 87"], "Akku: 87"), new Set(["?"]));
    assert.deepEqual(afterwards('{"weight":5,"akku":87}', '{"weight":null,"akku":87}'), new Set(["?"]));
    assert.deepEqual(afterwards("Masse: 5 g", "Feuchte: 40 %"), new Set(["?"]));
    assert.deepEqual(afterwards("Masse: 5 g", "84210"), new Set(["84210"]));
  });

  it("go on under a label that counts them, at once where the field says so", () => {
    const lines = repeat(24, (at) => `Reading #${at}: ${at % 2} g`);
    const all = repeat(24, (at) => `${at % 2} g`);
    assert.deepEqual(read(lines), ["0 g", ...repeat(16, () => "?"), ...all.slice(17)]);
    assert.deepEqual(read(lines, { field: "reading" }), all);
    assert.equal(
      read(
        repeat(9, () => ["Cell 1: 1 g", "Cell 2: 5 g"]),
        { field: "cell" },
      ).at(-1),
      "?",
    );
  });

  it("end in an error where the field is in no line", () =>
    assert.deepEqual(
      read(
        repeat(10, () => "Masse: 5 g"),
        { field: "weight" },
      ),
      ["?"],
    ));
});
