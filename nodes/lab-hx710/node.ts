import { badSetting, cancelled } from "../../src/base/errors";
import { parseMode } from "../../src/device/hx71x/chip";
import { CalibrationStore } from "../../src/device/hx71x/store";
import { PHYSICAL_UNITS, unitFactor } from "../../src/device/hx71x/units";
import { defineStatefulNode } from "../../src/runtime/node/define";
import { Sensors } from "./sensors";
import { portOf } from "./source";
import spec from "./spec";

export default defineStatefulNode(spec, (node) => {
  const { chip, mode, preset, unit } = node.settings;
  if (mode) parseMode(chip, mode);
  if (preset && unit && PHYSICAL_UNITS.includes(unit) && !unitFactor(preset === "load-cell" ? "kg" : "kPa", unit)) {
    throw badSetting(`The nominal scale "${preset}" cannot give ${unit}. Choose another unit or scale.`);
  }
  const port = portOf(node);
  if (!port) node.status("waiting", "no port chosen: waiting for messages");

  // Nothing is read before the calibration is, or the first readings would leave as bare counts.
  let sensors: Sensors | undefined;
  const ready = CalibrationStore.open(node.dataPath("calibration", `${node.id}.json`)).then((store) => {
    if (node.signal.aborted) throw cancelled();
    return (sensors = new Sensors(node, store, port));
  });
  ready.catch((error: unknown) => node.fail(error));

  return {
    input: (msg, _settings, job) => (sensors ? sensors.input(msg, job) : ready.then((all) => all.input(msg, job))),
    close: (removed) => sensors?.close(removed),
    actions: {
      read: async (request) => (await ready).snapshot(request),
      command: async (request) => (await ready).command(request, node.signal),
    },
  };
});
