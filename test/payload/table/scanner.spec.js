const assert = require("node:assert/strict");
const { parse } = require("csv-parse/sync");
const fc = require("fast-check");
const { parseDecimal } = require("../../../dist/src/payload/table/decimal");
const { RowScanner } = require("../../../dist/src/payload/table/scanner");
const { TextFile } = require("../../../dist/src/payload/table/text-file");
const { read } = require("./support");

const decimalOf = (text) => parseDecimal(Buffer.from(text), 0, text.length, ".".charCodeAt(0));

describe("numbers read from bytes", () => {
  it("equal those of Number, or are left to it", () => {
    const digits = fc.stringMatching(/^[0-9]{0,18}$/);
    const written = fc.tuple(fc.constantFrom("", "-", "+"), digits, digits, fc.integer({ min: -60, max: 30 }));
    const agrees = ([sign, whole, fraction, exponent]) => {
      const text = `${sign}${whole}.${fraction}e${exponent}`;
      assert.ok(
        [NaN, Number(text)].some((value) => Object.is(value, decimalOf(text))),
        text,
      );
    };
    fc.assert(fc.property(written, agrees), { numRuns: 3000, seed: 1 });
  });

  it("need no help with doubles written in full", () => {
    for (let i = 1; i < 5000; i++) {
      const value = Math.sin(i) * 10 ** ((i % 24) - 15);
      for (const text of [String(value), value.toExponential(18)]) assert.equal(decimalOf(text), value, text);
    }
  });

  it("leave a tie between two doubles, and all that is no number", () => {
    for (const text of ["9007199254740993", "", "-", ".", "1e", "1.2.3", "1 2", "0x10", "1,5"])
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

  it("reads long text whose slices end inside a character", async () => {
    const text = `t,v,note\n${"1,2,😀😀😀😀😀😀😀😀😀😀😀😀😀\n".repeat(20_000)}`;
    for (const shift of ["", " "]) {
      const { y, readAs } = await read(shift + text);
      assert.deepEqual([y.length, readAs.skippedLines], [20_000, 0]);
    }
  });
});
