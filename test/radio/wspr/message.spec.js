const assert = require("node:assert/strict");
const fc = require("fast-check");
const { parseStation, wsprMessages } = require("../../../dist/src/radio/wspr/message");
const { wsprSymbols } = require("../../../dist/src/radio/wspr/signal");
const { vectors } = require("../fixtures/wspr-vectors.json");

const messagesOf = (text) => wsprMessages(parseStation(text));

describe("WSPR messages", () => {
  for (const { message, type, symbols } of vectors) {
    it(`gives WSJT-X's symbols for ${message}`, () => {
      const [only, ...others] = messagesOf(message);
      assert.deepEqual([only.type, only.text, wsprSymbols(only).join(""), others], [type, message, symbols, []]);
    });
  }

  it("takes small letters and loose spacing", () => {
    assert.equal(messagesOf("  k1abc\tfn42  37\r\n")[0].text, "K1ABC FN42 37");
  });

  it("gives two messages for a locator of six characters", () => {
    const texts = (text) => messagesOf(text).map((message) => message.text);
    assert.deepEqual(texts("K1ABC FN42ax 37"), ["K1ABC FN42 37", "<K1ABC> FN42AX 37"]);
    assert.deepEqual(texts("PJ4/K1ABC FK52UD 37"), ["PJ4/K1ABC 37", "<PJ4/K1ABC> FK52UD 37"]);
  });

  const REFUSED = {
    "cannot carry the call": [
      ...["K1ABCD FN42 37", "KABC FN42 37", "K1 FN42 37", "3DA0AB KG53 30", "123AB FN42 37", "K1A2 FN42 37"],
      ...["K1ß FN42 37", "K1ABC/QRP 37", "K1ABC/09 37", "ABCD/K1ABC 37", "F/K1ABC/P 37", "/K1ABC 37", "<K1ABC FN42 0"],
    ],
    "locator must be": ["K1ABC SN42 37", "K1ABC FN4 37", "K1ABC FN42AY 37", "K1ABC FN42A 37"],
    "power must be": ["K1ABC FN42 36", "K1ABC FN42 63", "K1ABC FN42 -3", "K1ABC FN42 5W", "K1ABC FN42", "K1A FN42 0x3"],
    "needs a locator": ["K1ABC 37", "<K1ABC> FN42 37"],
    "Give all six": ["K1ABC/P FN42 37"],
    "Expected a call": ["K1ABC", "K1ABC FN42 37 73"],
  };
  for (const [reason, texts] of Object.entries(REFUSED)) {
    it(`refuses with "${reason}"`, () => {
      for (const text of texts) {
        assert.throws(() => messagesOf(text), { code: "LAB_BAD_INPUT", message: new RegExp(reason) }, text);
      }
    });
  }

  it("never gives two calls the same bits", () => {
    const owners = new Map();
    const calls = fc.stringMatching(/^([AZ09]{1,3}\/)?[AZ09]{1,2}[09][AZ0]{0,3}(\/[AZ019]{1,2})?$/);
    const property = fc.property(calls, (call) => {
      let message;
      try {
        [message] = wsprMessages({ call, locator: "FN42AX", power: 37 });
      } catch (error) {
        return assert.equal(error.code, "LAB_BAD_INPUT");
      }
      const bits = `${message.head} ${message.tail}`;
      assert.ok(message.head < 2 ** 28 && message.tail < 2 ** 22);
      assert.equal(owners.get(bits) ?? call, call);
      owners.set(bits, call);
    });
    fc.assert(property, { numRuns: 2000 });
    assert.ok(owners.size > 200);
  });
});
