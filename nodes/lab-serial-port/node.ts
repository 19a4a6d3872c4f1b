import { badSetting } from "../../src/base/errors";
import { SimulatedBoard } from "../../src/device/hx71x/simulator";
import { KeptLinks } from "../../src/device/serial/kept";
import { SerialLink } from "../../src/device/serial/link";
import { listPorts } from "../../src/device/serial/list";
import { defineConfigNode } from "../../src/runtime/node/define";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import spec from "./spec";

const links = new KeptLinks<SerialLink>();

function simulated({ simulation, baudRate }: SettingsOf<typeof spec>): { link: SerialLink; board?: SimulatedBoard } {
  const board = new SimulatedBoard(simulation);
  const { connect } = board;
  return {
    board,
    link: new SerialLink({ path: "the simulator", baudRate, silenceMs: 0, reopenWhenSilent: false, connect }),
  };
}

function serialLink(id: string, settings: SettingsOf<typeof spec>): SerialLink {
  const { path, usbId, baudRate, findBaudRate, resetBoard, silenceTimeout, reopenWhenSilent } = settings;
  if (!path) throw badSetting("No port is chosen. Open the serial port's settings and choose one, or tick Simulate.");
  const silenceMs = 1000 * silenceTimeout;
  const options = { path: path.trim(), usbId, baudRate, findBaudRate, resetBoard, silenceMs, reopenWhenSilent };
  return links.take(id, options, () => new SerialLink(options));
}

export default defineConfigNode(
  spec,
  ({ id, settings }) => {
    const { link, board } = settings.simulate ? simulated(settings) : { link: serialLink(id, settings) };
    return {
      link,
      board,
      borrow: link.borrow.bind(link),
      // A redeployed port is left to its readers, which hold it open until they are back.
      close: (removed: boolean) => (removed || board ? link.close() : undefined),
    };
  },
  { list: listPorts },
);
