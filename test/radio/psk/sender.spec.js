const assert = require("node:assert/strict");
const { senderOf } = require("../../../dist/src/radio/psk/sender");

describe("the sender of a transmission", () => {
  for (const [text, call] of [
    ["CQ CQ de S51PL S51PL\rpse K", "S51PL"],
    ["w1aw de 2e0abc/p, gm", "2E0ABC/P"],
    ["CQ DX PJ4/K1ABC k", "PJ4/K1ABC"],
    ["N0CALL DE 9A1AA k N0CALL de 9A1AA", "9A1AA"],
    ["de K1ABC K1A8C K1ABC", "K1ABC"],
    ["de K1ABC JO31AB k", "K1ABC"],
    ["51PL S51PL S51PL pse K", undefined],
    ["N0CALL de K1AB", undefined],
    ["de K1ABC K1ABD k", undefined],
    ["de K1ABC k. de W1AW k", undefined],
    ["je suis près de JN18DU, station de FT817ND ici", undefined],
    ["made K1ABC happy", undefined],
  ]) {
    it(`is ${call ?? "in doubt"} in ${JSON.stringify(text)}`, () => assert.equal(senderOf(text), call));
  }

  it("has to be read twice where a character of it is unsure", () => {
    const unsure = (text) => senderOf(text, Array(text.length).fill(1).fill(0.8, 5, 6));
    assert.deepEqual(["de K1ABC k", "de K1ABC K1ABC k"].map(unsure), [undefined, "K1ABC"]);
  });
});
