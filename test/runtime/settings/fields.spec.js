const assert = require("node:assert/strict");
const { choice, config, flag, number, text } = require("../../../dist/src/runtime/settings/fields");
const { SettingsReader } = require("../../../dist/src/runtime/settings/reader");

const spec = {
  group: "signal",
  settings: {
    order: number({ label: "Order", default: 3, min: 1, max: 8, integer: true }),
    cutoff: number({ label: "Cutoff", unit: "Hz", above: 0 }),
    mode: choice({ label: "Mode", options: { BPSK31: "", QPSK31: "" }, default: "BPSK31" }),
    squelch: flag({ label: "Squelch", default: true }),
    erase: flag({ label: "Erase", default: false, fixed: true }),
    exclude: text({ label: "Exclude", multiline: true }),
    server: config("lab-ftp-server", { label: "Server" }),
    sampleRate: number({ label: "Sample rate", default: 8000 }),
  },
};

const readerOf = (saved) => new SettingsReader(undefined, undefined, spec, saved, {});
const resolve = (saved, msg = {}) => readerOf(saved).read(msg).values;
const refuses = (saved, msg, message) => assert.throws(() => resolve(saved, msg), { code: "LAB_BAD_SETTING", message });

describe("settings", () => {
  it("prefers the editor, then the message, then the default", () => {
    assert.equal(resolve({ order: "5" }, { order: 2 }).order, 5);
    assert.equal(resolve({ order: " " }, { order: 2 }).order, 2);
    assert.equal(resolve({}, { order: null }).order, 3);
  });

  it("does not carry one message's value to the next", () => {
    const reader = readerOf({});
    assert.deepEqual([reader.read({ order: 7 }).values.order, reader.read({}).values.order], [7, 3]);
  });

  it("takes no server, guard or sample rate from a message", () => {
    const { server, erase, sampleRate } = resolve({}, { server: "other", erase: true, sampleRate: 44100 });
    assert.deepEqual([server, erase, sampleRate], [undefined, false, 8000]);
  });

  it("reads values as forms, environment variables and flows spell them", () => {
    const settings = resolve({ cutoff: " 1e3 ", mode: "qpsk31", squelch: "false" }, { exclude: ["a", "b"] });
    assert.deepEqual([settings.cutoff, settings.mode, settings.squelch], [1000, "QPSK31", false]);
    assert.equal(settings.exclude, "a\nb");
  });

  it("says which value is wrong and what would be right", () => {
    refuses({ order: 2.5 }, {}, 'The setting "Order" must be a whole number from 1 to 8, not 2.5.');
    refuses({}, { cutoff: "1,5" }, 'msg.cutoff must be a number above 0 (Hz), not "1,5".');
    refuses({}, { mode: "RTTY" }, 'msg.mode must be one of BPSK31, QPSK31, not "RTTY".');
    refuses({}, { squelch: {} }, "msg.squelch must be true or false, not an object.");
    refuses({ order: "${ORDER}" }, {}, /environment variable \$\{ORDER\}, which is not set/);
  });
});
