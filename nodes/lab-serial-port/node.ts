import { badSetting } from "../../src/base/errors";
import { simulatedBoard } from "../../src/device/hx71x/simulator";
import { SerialLink } from "../../src/device/serial/link";
import { listPorts } from "../../src/device/serial/list";
import { defineConfigNode } from "../../src/runtime/node/define";
import spec from "./spec";

export default defineConfigNode(
  spec,
  ({ settings: { simulate, path, baudRate, silenceTimeout, reopenWhenSilent } }) => {
    if (simulate) {
      const simulator = simulatedBoard;
      return new SerialLink({ path: "the simulator", baudRate, silenceMs: 0, reopenWhenSilent: false, simulator });
    }
    if (!path) throw badSetting("The serial port has no path. Open its settings and choose a port, or tick Simulate.");
    return new SerialLink({ path: path.trim(), baudRate, silenceMs: 1000 * silenceTimeout, reopenWhenSilent });
  },
  { list: listPorts },
);
