const assert = require("node:assert/strict");
const { formatValue } = require("../../../dist/src/report/badge/svg");
const { startNode } = require("../../support/flow");
const { elementsOf, tagsOf, textsOf } = require("../../support/markup");

describe("a badge's value", () => {
  const cases = [
    [0.1 + 0.2, {}, "0.3"],
    [1234567.8, {}, "1234568"],
    [87.456, { unit: "%" }, "87.46%"],
    [21, { unit: "°C", decimals: 1 }, "21.0 °C"],
    [-0.001, { decimals: 1 }, "0.0"],
    [16306, { notation: "grouped" }, "16,306"],
    [16306, { notation: "compact", unit: "lines" }, "16.3K lines"],
    [14_095_600, { notation: "si", unit: "Hz", decimals: 4 }, "14.0956 MHz"],
    [-4.7e-6, { notation: "si", unit: "A" }, "-4.7 µA"],
    [999.96, { notation: "si" }, "1k"],
    [0, { notation: "si", unit: "V" }, "0 V"],
    ["1.10", {}, "1.10"],
    ["1.10", { decimals: 0, unit: "V" }, "1 V"],
    ["offline", { unit: "V" }, "offline"],
  ];
  for (const [value, format, expected] of cases) {
    it(`shows ${JSON.stringify(value)} as ${expected}`, () => assert.equal(formatValue(value, format), expected));
  }
});

describe("lab-badge", () => {
  const title = async (node, msg) => textsOf((await node.one(msg)).payload, "title")[0];

  it("takes its label and unit from the settings, else the row, else the topic", async () => {
    const node = await startNode("lab-badge");
    const payload = [{ label: "debt", value: 6.1, unit: "%" }];
    assert.equal(await title(node, { payload, topic: "t", label: "mine", unit: "d" }), "mine: 6.1 d");
    assert.equal(await title(node, { payload, topic: "t" }), "debt: 6.1%");
    assert.equal(await title(node, { payload: false, topic: "clean" }), "clean: false");
    await node.refuses({ payload: [1, 2] }, "LAB_BAD_INPUT", /one \{label, value\} row/);
    await node.refuses({ payload: "x".repeat(1001) }, "LAB_LIMIT");
  });

  it("colours by thresholds in any order and form", async () => {
    const node = await startNode("lab-badge", { colour: "#000" });
    const colour = async (payload, thresholds) =>
      elementsOf((await node.one({ payload, thresholds })).payload, "rect").at(-2).attribs.fill;
    for (const rules of ["80 #0f0\n-5: #ff0, No Data #f00", { 80: "#0f0", "-5": "#ff0", "no data": "#f00" }]) {
      const found = [];
      for (const value of [-6, -5, 79.9999, "80", "no data", "other"]) found.push(await colour(value, rules));
      assert.deepEqual(found, ["#000", "#ff0", "#ff0", "#0f0", "#f00", "#000"]);
    }
    for (const thresholds of ["80 grene", "green", "< 5 red", "0,5 red", "80% green", 7]) {
      await node.refuses({ payload: 1, thresholds }, "LAB_BAD_SETTING", /80 green/);
    }
  });

  it("keeps markup as text, and gives different badges different ids", async () => {
    const node = await startNode("lab-badge");
    const { payload: svg } = await node.one({ payload: '"><script>\0&', label: "<a>" });
    assert.deepEqual(textsOf(svg, "title"), ['<a>: "><script> &']);
    assert.ok(!tagsOf(svg).includes("script") && !tagsOf(svg).includes("a"));
    const clipId = (markup) => elementsOf(markup, "clipPath")[0].attribs.id;
    assert.notEqual(clipId(svg), clipId((await node.one({ payload: 1 })).payload));
    await node.refuses({ payload: 1, colour: 'red" onload="x' }, "LAB_BAD_SETTING");
  });
});
