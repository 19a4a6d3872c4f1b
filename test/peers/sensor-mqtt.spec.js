// The examples for an ESP and for Home Assistant, through Mosquitto and its own clients.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { afterTest, tempDir } = require("../support/cleanup");
const { deploy } = require("../support/flow");
const { example } = require("../support/project");
const { eventsOf } = require("../support/sensor");
const { until } = require("../support/wait");
const { freePort, run, start } = require("./support/programs");

/** From Home Assistant's pages on the MQTT sensor and the MQTT button. It ignores any other key without a word. */
const COMMON_KEYS = ["name", "unique_id", "device", "availability_topic", "device_class", "icon", "qos"];
const KEYS = {
  sensor: [...COMMON_KEYS, "state_topic", "state_class", "unit_of_measurement", "expire_after", "value_template"],
  button: [...COMMON_KEYS, "command_topic", "payload_press", "retain"],
};
const MASS_UNITS = ["g", "kg", "mg", "µg", "oz", "lb", "st"];

async function mosquitto() {
  const [port, config] = [await freePort(), path.join(tempDir(), "mosquitto.conf")];
  fs.writeFileSync(config, `listener ${port} 127.0.0.1\nallow_anonymous true\nlog_type all\n`);
  const broker = start("/usr/sbin/mosquitto", ["-c", config]);
  afterTest(() => broker.stop());
  await broker.printed(/running/);
  const address = ["-h", "127.0.0.1", "-p", port];
  return {
    settings: { broker: "127.0.0.1", port, autoConnect: true },
    subscribed: (topic) => broker.printed(new RegExp(`\\s${topic} \\(QoS`)),
    publish: (topic, text) => run("mosquitto_pub", [...address, "-t", topic, "-m", text]),
    /** The next messages, retained ones first, as `[topic, text]`. */
    async receive(topic, count = 1) {
      const lines = await run("mosquitto_sub", [...address, "-t", topic, "-v", "-C", count, "-W", 30]);
      return lines
        .trim()
        .split("\n")
        .map((line) => /^(\S+) (.*)$/.exec(line).slice(1));
    },
  };
}

describe("a scale over MQTT", () => {
  it("reads Tasmota's and ESPHome's messages as mqtt in delivers them", async () => {
    const broker = await mosquitto();
    const node = (await deploy(example("Scale on an ESP", { "espscale.broker": broker.settings }))).probe(
      "espscale.sensor",
    );
    await Promise.all(["tele/scale/SENSOR", "scale/sensor/weight/state"].map(broker.subscribed));
    await broker.publish(
      "tele/scale/SENSOR",
      '{"Time":"2025-05-01T10:58:18","HX711":{"Weight":0.350,"WeightRaw":4782,"AbsRaw":110004}}',
    );
    await node.messages(1);
    for (const state of ["-711989", "nan", "-711990"]) await broker.publish("scale/sensor/weight/state", state);
    const readings = (await node.messages(3)).map(({ payload, unit }) => `${payload} ${unit}`);
    assert.deepEqual(readings, ["0.35 kg", "-711989 counts", "-711990 counts"]);
    assert.deepEqual(node.flow.log, []);
  });

  it("announces a weight and a tare button to Home Assistant, and serves both", async () => {
    const broker = await mosquitto();
    const flow = await deploy(example("Scale in Home Assistant", { "hass.broker": broker.settings }));
    await broker.receive("homeassistant/#", 2);
    // A second subscriber gets them only if they were retained.
    const entities = {};
    for (const [topic, text] of await broker.receive("homeassistant/#", 2)) {
      const [, component] = /^homeassistant\/(sensor|button)\/(?:[\w-]+\/)?[\w-]+\/config$/.exec(topic);
      entities[component] = JSON.parse(text);
      assert.deepEqual(
        Object.keys(entities[component]).filter((key) => !KEYS[component].includes(key)),
        [],
      );
    }
    const { sensor, button } = entities;
    assert.deepEqual(
      [sensor.device_class, sensor.state_class, sensor.device],
      ["weight", "measurement", button.device],
    );
    assert.ok(sensor.device.identifiers.length > 0 && sensor.unique_id !== button.unique_id);
    assert.equal((await broker.receive(sensor.availability_topic))[0][1], "online");

    const weight = async () => Number((await broker.receive(sensor.state_topic))[0][1]);
    assert.ok(Math.abs((await weight()) - 196) <= 1);
    const node = flow.probe("hass.sensor");
    assert.ok(
      MASS_UNITS.includes(sensor.unit_of_measurement) && node.outputs[0][0].unit === sensor.unit_of_measurement,
    );
    await broker.publish(button.command_topic, "PRESS");
    await until(() => eventsOf(node, "tared").length > 0, "the tare");
    assert.ok(Math.abs(await weight()) <= 1);

    await flow.stop();
    assert.equal((await broker.receive(sensor.availability_topic))[0][1], "offline");
  });
});
