const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { PNG } = require("pngjs");
const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { deploy } = require("../../support/flow");
const { startFtpServer } = require("../../support/ftp-server");
const { example } = require("../../support/project");
const { sine } = require("../../support/signals");
const { writeTree } = require("../../support/tree");

describe('running the example "Daily spectrogram picture"', () => {
  it("publishes a dated picture in which a low tone and then a high one rise to the right", async () => {
    const host = await startFtpServer({ protocol: "ftp" });
    const tones = Float32Array.from([...sine(1000, 8000, 8000, 0.5), ...sine(3000, 8000, 8000, 0.5)]);
    const flow = await deploy(
      example("Daily spectrogram picture", {
        "daily.read": { filename: path.join(writeTree({ "day.wav": writeWav(tones, 8000) }), "day.wav") },
        "daily.server": { ...host.nodes()[0], id: "daily.server" },
      }),
    );
    flow.probe("daily.start").node.receive();
    const [name] = (await flow.probe("daily.deploy").messages())[0].payload.uploaded;
    assert.match(name, /^\d{4}-\d\d-\d\d\.png$/);

    const { width, height, data } = PNG.sync.read(fs.readFileSync(path.join(host.root, name)));
    const brightestHz = (x) => {
      const greens = Array.from({ length: height }, (_, y) => data[4 * (y * width + x) + 1]);
      return 4000 * (1 - greens.indexOf(Math.max(...greens)) / (height - 1));
    };
    assert.deepEqual([brightestHz(0), brightestHz(width - 1)], [1000, 3000]);
  });
});
