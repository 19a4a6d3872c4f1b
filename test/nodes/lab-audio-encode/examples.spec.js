const assert = require("node:assert/strict");
const { deploy } = require("../../support/flow");
const { example } = require("../../support/project");

describe("the examples that make a header of a user's sounds", () => {
  for (const [name, id] of Object.entries({
    "MP3 folder to one header": "mp3header",
    "Music for an AVR64DD32": "ddmusic",
  })) {
    it(`"${name}" shows one as imported`, async () => {
      const flow = await deploy(example(name));
      flow.probe(`${id}.try`).node.receive({});
      assert.match((await flow.probe(`${id}.sample`).messages())[0].payload, /^#define /m);
    });
  }
});
