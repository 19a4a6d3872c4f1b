// The sensors of one deployed node: the one on its port, and one for each topic of the lines that it is sent.
import { badInput, describe, shorten } from "../../src/base/errors";
import { isBlank } from "../../src/base/values";
import { parseMode } from "../../src/device/hx71x/chip";
import { calibrate, clear, status, summaryOf, tare } from "../../src/device/hx71x/commands";
import type { SensorEvent } from "../../src/device/hx71x/decoder";
import { Instrument } from "../../src/device/hx71x/instrument";
import { PortReader } from "../../src/device/hx71x/port-reader";
import type { CalibrationStore } from "../../src/device/hx71x/store";
import { LineSplitter } from "../../src/device/serial/lines";
import type { SerialLink } from "../../src/device/serial/link";
import type { Context, Message } from "../../src/runtime/node/context";
import type { Outcome } from "../../src/runtime/node/inbox";
import type { Job } from "../../src/runtime/node/job";
import { topicOf, Topics } from "../../src/runtime/node/topics";
import { describeReading, EVENTS, portOutputs } from "./outputs";
import { readPayload } from "./payload";
import type spec from "./spec";

const MAX_SENSORS = 1000;

interface Sensor {
  instrument: Instrument;
  splitter?: LineSplitter;
  reader?: PortReader;
}

/** What the form shows. */
export interface Snapshot {
  topics: string[];
  reading: string;
  simulated: boolean;
  calibration: ReturnType<typeof summaryOf>;
}

export class Sensors {
  private readonly topics = new Topics<Sensor>(MAX_SENSORS);
  private readonly onPort: (Sensor & { reader: PortReader }) | undefined;

  constructor(
    private readonly node: Context<typeof spec.settings>,
    private readonly store: CalibrationStore,
    private readonly link: SerialLink | undefined,
  ) {
    if (!link) return;
    const { chip, topic } = node.settings;
    const instrument = new Instrument(node.settings, store, { topic: "", simulated: link.simulated });
    this.onPort = { instrument, reader: new PortReader(link, chip, instrument, portOutputs(node, link, topic)) };
    link.subscribe(this.onPort.reader);
  }

  input(msg: Message, job: Job): Outcome {
    if (!isBlank(msg.command)) {
      return this.command(msg, job.signal).then((payload) => job.send({ payload, command: undefined }, EVENTS));
    }
    if (msg.reset && this.addressesPort(msg)) this.onPort?.instrument.startAfresh();
    if (this.topics.reset(msg)) return undefined;
    const { instrument, splitter } = this.topics.of(msg, () => this.create(topicOf(msg)));
    return readPayload(msg, instrument, splitter, job);
  }

  async command(msg: Message, signal: AbortSignal): Promise<SensorEvent> {
    const event = await this.perform(this.addressed(msg), msg, signal);
    // Topics with no calibration of their own follow the one that has none.
    for (const { instrument } of this.topics.states.values()) instrument.rescale();
    return event;
  }

  snapshot(request: Message): Snapshot {
    const { instrument, reader } = this.addressed(request);
    const { fault, latest } = instrument;
    const problem = (reader && this.link?.state.problem) ?? fault;
    return {
      topics: this.onPort ? [] : [...this.topics.states.keys()],
      reading: problem?.message ?? (latest ? describeReading(latest) : "No reading yet."),
      simulated: this.link?.simulated ?? false,
      calibration: summaryOf(instrument.calibration),
    };
  }

  async close(): Promise<void> {
    if (this.onPort) await this.link?.unsubscribe(this.onPort.reader);
    await this.store.close();
  }

  private async perform(sensor: Sensor, msg: Message, signal: AbortSignal): Promise<SensorEvent> {
    const { instrument, reader } = sensor;
    const { chip, unit } = this.node.settings;
    switch (msg.command) {
      case "tare":
        await this.awaitLevel(sensor, signal);
        return tare(instrument);
      case "calibrate":
        if (!Array.isArray(msg.payload)) await this.awaitLevel(sensor, signal);
        return calibrate(instrument, msg.payload, msg.unit, unit);
      case "clear":
        return clear(instrument);
      case "status":
        return status(instrument);
      case "mode": {
        if (!reader) throw badInput("The mode can be changed only through a port. Choose one in the node.");
        const mode = parseMode(chip, msg.payload);
        reader.setMode(mode);
        return { event: "mode", message: `Switching to mode ${mode}.`, mode };
      }
      default:
        throw badInput(`msg.command must be tare, calibrate, clear, mode or status, not ${describe(msg.command)}.`);
    }
  }

  /** Lines that come as messages queue behind the command, so only a port can be waited for. */
  private async awaitLevel(sensor: Sensor, signal: AbortSignal): Promise<void> {
    if (sensor.reader) return sensor.reader.settle(signal);
    const { states } = this.topics;
    if (states.size === 0 || [...states.values()].includes(sensor)) return;
    const known = shorten([...states.keys()].map(describe).join(", "), 200);
    throw badInput(`Set msg.topic to the sensor that the command is for: ${known}.`);
  }

  private create(topic: string): Sensor {
    const { settings } = this.node;
    const splitter = settings.framing === "stream" ? new LineSplitter(() => undefined) : undefined;
    return { instrument: new Instrument(settings, this.store, { topic, simulated: false }), splitter };
  }

  /** Buttons and inject nodes set topics of their own, so any topic that has brought no lines means the port. */
  private addressesPort(msg: Message): boolean {
    const topic = topicOf(msg);
    return topic === "" || !this.topics.states.has(topic);
  }

  /** The sensor that a command means. One with no topic means the only one there is. */
  private addressed(msg: Message): Sensor {
    if (this.onPort && this.addressesPort(msg)) return this.onPort;
    const [topic, { states }] = [topicOf(msg), this.topics];
    if (topic === "" && states.size === 1) return [...states.values()][0];
    return states.get(topic) ?? this.create(topic);
  }
}
