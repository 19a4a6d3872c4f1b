const assert = require("node:assert/strict");
const fc = require("fast-check");
const { DIGIT_WORDS } = require("../../../dist/src/audio/speech/cardinal-words");
const { numberWords } = require("../../../dist/src/audio/speech/number-words");

describe("the words for a number", () => {
  const cases = [
    [-12.5, undefined, "minus one two point five"],
    [0.1 + 0.2, undefined, "zero point three"],
    [1e-7, undefined, "zero point zero zero zero zero zero zero one"],
    [3, 2, "three point zero zero"],
    [1.005, 2, "one point zero one"],
    [9.96, 1, "one zero point zero"],
    [-0.04, 1, "zero point zero"],
    [-2.5, 0, "minus three"],
    ["007", undefined, "zero zero seven"],
    ["−.50", undefined, "minus zero point five zero"],
    ["+2.", undefined, "two"],
    ["1.5e2", undefined, "one five zero"],
    [Buffer.from("\uFEFF4.26\r\n"), 1, "four point three"],
  ];
  for (const [value, decimals, words] of cases) {
    it(`are "${words}" for ${String(value).trim()}`, () => assert.equal(numberWords(value, decimals).join(" "), words));
  }

  const inWords = (value, saysAnd = false) =>
    numberWords(value, undefined, { saysAnd, hasClip: () => false }).join(" ");

  it("say whole numbers as English does, and decimals digit by digit", () => {
    assert.equal(inWords(240), "two hundred forty");
    assert.equal(inWords("-0013.50"), "minus thirteen point five zero");
    assert.equal(inWords(0.05), "zero point zero five");
    assert.equal(inWords(7_000_021_000), "seven billion twenty one thousand");
    assert.equal(inWords(101_005, true), "one hundred and one thousand and five");
    assert.equal(inWords(2_040_300, true), "two million forty thousand three hundred");
    assert.throws(() => inWords(1e15), { code: "LAB_LIMIT" });
  });

  it("spell every safe integer", () => {
    const spelt = (words) => words.map((word) => (word === "minus" ? "-" : DIGIT_WORDS.indexOf(word))).join("");
    fc.assert(fc.property(fc.maxSafeInteger(), (value) => spelt(numberWords(value)) === String(value)));
  });

  it("are refused for what is no number, could be two, or would never end", () => {
    for (const value of [NaN, "", "12 g", "0x10", null])
      assert.throws(() => numberWords(value), { code: "LAB_BAD_INPUT" });
    assert.throws(() => numberWords("1,234"), /decimals or thousands/);
    assert.throws(() => numberWords(1e300), { code: "LAB_LIMIT" });
  });
});
