const assert = require("node:assert/strict");
const { example } = require("../support/project");
const { checkStation, runStation } = require("./support/station");

describe("the Station example", () => {
  it("takes lines from a pty to a chart on an FTPS server, where fldigi reads the report", () =>
    checkStation(example("Station")));

  it("still does its job as release f855b46 had it", async () => {
    const hasKept = async ({ url }) =>
      /^array/.test((await (await fetch(`${url}/context/flow/station.tab/readings`)).json()).format);
    const { page, report } = await runStation(require("../released/fixtures/f855b46/Station.json"), hasKept);
    assert.match(report, /^labkit \d\d:\d\d:\d\d mean 4321 max 4321 counts$/);
    assert.match(page, /<polyline points="\d+,\d+/);
  });
});
