// The sensors of one deployed node: the one on its port, and one for each topic of the lines that it is sent.
import { badInput, describe, LabError, shorten } from "../../src/base/errors";
import { isBlank } from "../../src/base/values";
import { parseMode } from "../../src/device/hx71x/chip";
import * as commands from "../../src/device/hx71x/commands";
import { LineDecoder, type SensorEvent } from "../../src/device/hx71x/decoder";
import { Instrument, type InstrumentSettings } from "../../src/device/hx71x/instrument";
import { PortReader } from "../../src/device/hx71x/port-reader";
import type { CalibrationStore } from "../../src/device/hx71x/store";
import { applyTemperature, clearTemperature, learnTemperature } from "../../src/device/hx71x/temperature-commands";
import { LineSplitter } from "../../src/device/serial/lines";
import type { Context, Message } from "../../src/runtime/node/context";
import type { Outcome } from "../../src/runtime/node/inbox";
import type { Job } from "../../src/runtime/node/job";
import { topicOf, Topics } from "../../src/runtime/node/topics";
import { EVENTS, portMarks, portOutputs, readingMessage } from "./outputs";
import { type LineSource, readPayload, temperatureOf } from "./payload";
import { simulateHistory, simulateLoad } from "./simulation";
import { type SensorSnapshot, snapshotOf } from "./snapshot";
import type { SensorPort } from "./source";
import { cellNames, type default as spec } from "./spec";

const MAX_SENSORS = 1000;
/** A power cut costs a spell of learning no more than this. */
const SAVE_EVERY_MS = 15 * 60_000;
const NO_PORT = "No port is chosen, and no line has come as a message.";
const COMMANDS =
  "tare, calibrate, corner, clear, export, import, mode, status, learn-temperature, apply-temperature, " +
  "clear-temperature, simulate-load or simulate-history";

interface Sensor extends LineSource {
  reader?: PortReader;
}

/** What the form shows. */
export interface Snapshot extends SensorSnapshot {
  topics: string[];
  simulated: boolean;
}

export class Sensors {
  private readonly settings: InstrumentSettings;
  private readonly topics = new Topics<Sensor>(MAX_SENSORS);
  /** Where the cells of a platform come under their own topics: the lines of each, which all go to one instrument. */
  private readonly cellTopics = new Map<string, LineSource>();
  private readonly onPort: (Sensor & { reader: PortReader }) | undefined;
  private readonly saveTimer: NodeJS.Timeout;
  /** The last temperature that was meant for all sensors. */
  private sharedTemperatureC: number | undefined;

  constructor(
    private readonly node: Context<typeof spec.settings>,
    private readonly store: CalibrationStore,
    private readonly port: SensorPort | undefined,
  ) {
    const { cells, chip, topic } = node.settings;
    this.settings = { ...node.settings, cells: cells === undefined ? undefined : cellNames(cells) };
    this.saveTimer = setInterval(
      () => void store.saveStates().catch((error) => node.fail(error)),
      SAVE_EVERY_MS,
    ).unref();
    if (!port) return;
    const instrument = new Instrument(this.settings, store, { topic: "", simulated: port.board !== undefined });
    const reader = new PortReader(port.link, chip, instrument, portOutputs(node, port, instrument, topic));
    this.onPort = { instrument, decoder: instrument.decoder, reader };
    port.link.subscribe(reader);
  }

  input(msg: Message, job: Job): Outcome {
    if (!isBlank(msg.command)) {
      return this.command(msg, job.signal).then((payload) => job.send({ payload, command: undefined }, EVENTS));
    }
    const topic = topicOf(msg);
    if (topic === this.node.settings.temperatureTopic) return this.setTemperature(temperatureOf(msg.payload));
    if (msg.reset) this.restartFilters(msg);
    if (this.topics.reset(msg)) return undefined;
    if (isBlank(msg.payload) && !isBlank(msg.temperature)) {
      return this.setTemperature(temperatureOf(msg.temperature), this.topics.states.get(topic));
    }
    const cell = this.settings.cells?.indexOf(topic) ?? -1;
    if (cell >= 0) return readPayload(msg, this.cellSource(topic, cell), job, { topic: this.node.settings.topic });
    return readPayload(
      msg,
      this.topics.of(msg, () => this.create(topic)),
      job,
    );
  }

  async command(msg: Message, signal: AbortSignal): Promise<SensorEvent> {
    const event = await this.perform(this.addressed(msg), msg, signal);
    // Topics with no calibration of their own follow the one that has none.
    for (const { instrument } of this.topics.states.values()) instrument.rescale();
    return event;
  }

  snapshot(request: Message): Snapshot {
    const { instrument, reader } = this.addressed(request);
    const waiting = this.port || this.topics.states.size > 0 ? "No reading yet." : NO_PORT;
    return {
      ...snapshotOf(instrument, reader && this.port?.link.state.problem?.message, waiting),
      topics: this.onPort ? [] : [...this.topics.states.keys()],
      simulated: this.port?.board !== undefined,
    };
  }

  async close(removed: boolean): Promise<void> {
    clearInterval(this.saveTimer);
    if (this.onPort) await this.port?.link.unsubscribe(this.onPort.reader, !removed);
    await this.store.saveStates();
  }

  private async perform(sensor: Sensor, msg: Message, signal: AbortSignal): Promise<SensorEvent> {
    const { instrument, reader } = sensor;
    switch (msg.command) {
      case "tare":
      case "calibrate":
      case "corner":
        if (msg.command !== "calibrate" || !Array.isArray(msg.payload)) await this.awaitLevel(sensor, msg, signal);
        return commands[msg.command](instrument, msg);
      case "clear":
      case "status":
        return commands[msg.command](instrument);
      case "export":
        return commands.exportCalibration(instrument);
      case "import":
        return commands.importCalibration(instrument, msg.payload);
      case "learn-temperature":
        this.requireKnown(sensor);
        return learnTemperature(instrument);
      case "apply-temperature":
        this.requireKnown(sensor);
        return applyTemperature(instrument);
      case "clear-temperature":
        return clearTemperature(instrument);
      case "simulate-load":
        return simulateLoad(this.port?.board, msg);
      case "simulate-history": {
        const marks = portMarks(this.port, this.node.settings.topic);
        return simulateHistory(
          this.port?.board,
          instrument,
          msg,
          (past) => this.node.send({ ...readingMessage(past), ...marks }),
          signal,
        );
      }
      case "mode": {
        if (!reader) throw badInput("The mode can be changed only through a port. Choose one in the node.");
        const mode = parseMode(this.settings.chip, msg.payload);
        reader.setMode(mode);
        return { event: "mode", message: `Switching to mode ${mode}.`, mode };
      }
      default:
        throw badInput(`msg.command must be ${COMMANDS}, not ${describe(msg.command)}.`);
    }
  }

  /** Lines that come as messages queue behind the command, so only a port can be waited for. */
  private async awaitLevel(sensor: Sensor, { force }: Message, signal: AbortSignal): Promise<void> {
    if (sensor.reader) return sensor.reader.settle(signal, force === true);
    if (this.topics.states.size === 0) throw new LabError("LAB_NO_READING", `There is no reading to use. ${NO_PORT}`);
    this.requireKnown(sensor);
  }

  private requireKnown(sensor: Sensor): void {
    const { states } = this.topics;
    if (sensor.reader || states.size === 0 || [...states.values()].includes(sensor)) return;
    const known = shorten([...states.keys()].map(describe).join(", "), 200);
    throw badInput(`Set msg.topic to the sensor that the command is for: ${known}.`);
  }

  private restartFilters(msg: Message): void {
    if (this.addressesPort(msg)) this.onPort?.instrument.startAfresh();
    if (topicOf(msg) === "") this.cellTopics.clear();
  }

  /** A temperature under a sensor's topic is that sensor's. Any other is for all. */
  private setTemperature(celsius: number, sensor?: Sensor): undefined {
    if (!sensor) this.sharedTemperatureC = celsius;
    const all = sensor ? [sensor] : [this.onPort, ...this.topics.states.values()];
    for (const one of all) one?.instrument.thermometer.set(celsius);
  }

  private newSplitter(): LineSplitter | undefined {
    return this.node.settings.framing === "stream" ? new LineSplitter(() => undefined) : undefined;
  }

  private create(topic: string): Sensor {
    const instrument = new Instrument(this.settings, this.store, { topic, simulated: false });
    if (this.sharedTemperatureC !== undefined) instrument.thermometer.set(this.sharedTemperatureC);
    return { instrument, decoder: instrument.decoder, splitter: this.newSplitter() };
  }

  private cellSource(topic: string, cell: number): LineSource {
    const { instrument } = this.topics.of({}, () => this.create(""));
    const source = this.cellTopics.get(topic) ?? {
      instrument,
      decoder: new LineDecoder({ ...this.settings, cells: undefined }, cell),
      splitter: this.newSplitter(),
    };
    this.cellTopics.set(topic, source);
    return source;
  }

  /** Buttons and inject nodes set topics of their own, so any topic that has brought no lines means the port. */
  private addressesPort(msg: Message): boolean {
    const topic = topicOf(msg);
    return topic === "" || !this.topics.states.has(topic);
  }

  /** The sensor that a command means. One with no topic means the only one there is, and any means a platform. */
  private addressed(msg: Message): Sensor {
    if (this.onPort && this.addressesPort(msg)) return this.onPort;
    const [topic, { states }] = [this.cellTopics.size > 0 ? "" : topicOf(msg), this.topics];
    if (topic === "" && states.size === 1) return [...states.values()][0];
    return states.get(topic) ?? this.create(topic);
  }
}
