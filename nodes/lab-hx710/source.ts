// Where a node's lines come from, where they do not come as messages.
import { badSetting } from "../../src/base/errors";
import type { SimulatedBoard } from "../../src/device/hx71x/simulator";
import { connectSpi, SPI_SETTINGS } from "../../src/device/hx71x/spi-reader";
import { SerialLink } from "../../src/device/serial/link";
import { openSpi } from "../../src/device/spi/spidev";
import type { Context } from "../../src/runtime/node/context";
import serialPort from "../lab-serial-port/node";
import type spec from "./spec";

export interface SensorPort {
  link: SerialLink;
  board?: SimulatedBoard;
}

/** Nodes on one SPI device share its link, or each would take conversions from the others. It is open only while read. */
const spiLinks = new Map<string, SerialLink>();

function spiLink(path: string): SerialLink {
  const connect = connectSpi(() => openSpi({ path, ...SPI_SETTINGS }));
  const link =
    spiLinks.get(path) ?? new SerialLink({ path, baudRate: 0, silenceMs: 0, reopenWhenSilent: false, connect });
  spiLinks.set(path, link);
  return link;
}

export function portOf(node: Context<typeof spec.settings>): SensorPort | undefined {
  const { port, spiDevice } = node.settings;
  // The form hides the SPI device once a port is chosen.
  if (port) return node.service(serialPort, port);
  if (spiDevice === undefined) return undefined;
  if (node.settings.cells)
    throw badSetting("An SPI bus serves one cell. Give each its own node, and add them up in another.");
  return { link: spiLink(spiDevice) };
}
