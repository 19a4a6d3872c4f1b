const assert = require("node:assert/strict");
const { parse } = require("csv-parse/sync");
const fc = require("fast-check");
const { parseDecimal } = require("../../../dist/src/payload/table/decimal");
const { RowScanner } = require("../../../dist/src/payload/table/scanner");
const { TextFile } = require("../../../dist/src/payload/table/text-file");
const { read } = require("./support");

const decimalOf = (text) => parseDecimal(Buffer.from(text), 0, text.length, ".".charCodeAt(0));

describe("numbers read from bytes", () => {
  const digits = fc.stringMatching(/^[0-9]{0,12}$/);
  const parts = fc.tuple(fc.constantFrom("", "-", "+"), digits, digits, fc.integer({ min: -60, max: 20 }));
  const TEXTS = [
    ...fc
      .sample(parts, { seed: 1, numRuns: 3000 })
      .map(([sign, whole, fraction, power]) => `${sign}${whole}.${fraction}0e${power}`),
    ...Array.from({ length: 3000 }, (_, i) => Math.sin(i) * 10 ** ((i % 24) - 15)).flatMap((value) => [
      `${value}`,
      value.toExponential(18),
    ]),
    // Halfway between two doubles, and just past it.
    ...["9007199254740993", "9007199254740995", "4503599627370496.5", "4503599627370496.501", "18446744073709551617"],
  ];

  it("equal those of Number, one by one", () => assert.deepEqual(TEXTS.map(decimalOf), TEXTS.map(Number)));

  it("equal those of Number in a long file", async () => {
    const { y } = await read(`t,v\n${TEXTS.map((text, i) => `${i},${text}\n`).join("")}`);
    assert.deepEqual([...y], TEXTS.map(Number));
  });

  it("leave all that is no number", () => {
    for (const text of ["", "-", ".", "1e", "1e+", "1.2.3", "1 2", "0x10", "1,5"])
      assert.equal(decimalOf(text), NaN, text);
  });
});

describe("the scanner of rows", () => {
  it("splits quoted CSV as csv-parse does", () => {
    const cell = fc.string({ unit: fc.constantFrom(...'a1é,;"\n '), maxLength: 6 }).map((text) => text.trim());
    const quote = (text) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    const agrees = (rows, lineEnd) => {
      const text = rows.map((row) => row.map(quote).join() + lineEnd).join("");
      const scanner = new RowScanner(new TextFile(text), ",");
      const found = [];
      while (scanner.next()) found.push(scanner.cells());
      assert.deepEqual(found, parse(text, { record_delimiter: lineEnd }));
    };
    fc.assert(fc.property(fc.array(fc.tuple(cell, cell, cell)), fc.constantFrom("\n", "\r\n", "\r"), agrees), {
      seed: 1,
      numRuns: 300,
    });
  });

  it("reads the same where quotes keep every row off the quick way", async () => {
    const cell = fc.oneof(
      { weight: 20, arbitrary: fc.double({ min: -1e9, max: 1e9, noNaN: true }) },
      fc.constantFrom("", "NaN", "oops", "1 2"),
    );
    const rows = fc.array(fc.tuple(fc.constantFrom("a", "a", "#", ""), cell, cell), { minLength: 30, maxLength: 80 });
    const agrees = async (table, delimiter, lineEnd) => {
      const outcome = (write) => {
        const lines = Array(20)
          .fill(table)
          .flat()
          .map(([label, ...cells], i) => [label, i, ...cells.map(write)].join(delimiter) + lineEnd);
        const options = { xColumn: "t", yColumn: "v, w", skipLines: "any" };
        return read(["note", "t", "v", "w"].join(delimiter) + lineEnd + lines.join(""), options);
      };
      assert.deepEqual(await outcome(String), await outcome((each) => `"${each}"`));
    };
    await fc.assert(fc.asyncProperty(rows, fc.constantFrom(",", ";", "\t"), fc.constantFrom("\n", "\r\n"), agrees), {
      seed: 1,
      numRuns: 8,
    });
  });

  it("reads long text whose slices end inside a character", async () => {
    const text = `t,v,note\n${"1,2,😀😀😀😀😀😀😀😀😀😀😀😀😀\n".repeat(20_000)}`;
    for (const shift of ["", " "]) {
      const { y, readAs } = await read(shift + text);
      assert.deepEqual([y.length, readAs.skippedLines], [20_000, 0]);
    }
  });
});
