import { setTimeout as sleep } from "node:timers/promises";
import { audioInfo } from "../../src/audio/formats/reader";
import { badInput, badSetting, codeOf, describe, overLimit } from "../../src/base/errors";
import { formatNumber } from "../../src/base/format";
import { isBlank, isBytes } from "../../src/base/values";
import { PTT } from "../../src/radio/rig/rigctld";
import { type Rig, Transmitter } from "../../src/radio/rig/transmitter";
import type { Context, Message } from "../../src/runtime/node/context";
import { defineStatefulNode, type Handler } from "../../src/runtime/node/define";
import { parseSetting } from "../../src/runtime/settings/spec";
import rigServer from "../lab-rig-server/node";
import spec from "./spec";

type Settings = typeof spec.settings;

const RETRY_MS = 1000;
/** A player that ends sooner than this share of the sound has not played all of it. */
const LEAST_PLAYED_SHARE = 0.9;

const seconds = (value: number): string => `${formatNumber(value, 3)} s`;
const megahertz = (dialHz: number): string => `${(dialHz / 1e6).toFixed(6)} MHz`;

/** Given anything else, aplay would put the bytes on the air as noise. */
function wavIn(payload: unknown): { wav: Uint8Array; duration: number } {
  if (!isBytes(payload) || !/^RIF[FX][^]{4}WAVE/.test(String.fromCharCode(...payload.subarray(0, 12)))) {
    throw badInput(`Expected a WAV file in a Buffer, as the PSK31 and WSPR nodes give, but got ${describe(payload)}.`);
  }
  const { frameCount, sampleRateHz } = audioInfo(payload);
  return { wav: payload, duration: frameCount / sampleRateHz };
}

/** Tries until no release is owed. Where none is known to be, a silent rigctld is only worth a status. */
async function recover(node: Context<Settings>, transmitter: Transmitter, isReported: boolean): Promise<void> {
  for (let reported = isReported; !node.signal.aborted; reported = true) {
    try {
      const state = await transmitter.recover(node.signal);
      if (state === "keyed") node.status("warning", "released a radio that was left on");
      return;
    } catch (error) {
      if (!transmitter.mayBeKeyed) return node.status("waiting", "rigctld does not answer");
      if (!reported) node.fail(error);
    }
    await sleep(RETRY_MS, undefined, { signal: node.signal }).catch(() => undefined);
  }
}

export default defineStatefulNode(spec, (node) => {
  const rig: Rig | undefined = node.settings.rig ? node.service(rigServer, node.settings.rig) : undefined;
  const transmitter = new Transmitter(rig);
  let recovering = rig && recover(node, transmitter, false);

  const sendOver: Handler<Settings> = async (msg, settings, job) => {
    const { player, input, maxDuration, leadIn, tail } = settings;
    const { wav, duration } = wavIn(msg.payload);
    if (duration + (leadIn + tail) / 1000 > maxDuration) {
      const lengths = `The over would last ${seconds(duration)}, and "Time limit" is ${seconds(maxDuration)}`;
      throw overLimit(`${lengths}. Nothing was sent: shorten it, or raise the limit.`);
    }
    job.status("waiting for the radio", "waiting");
    const over = {
      wav,
      player,
      ptt: input === "data" ? PTT.data : PTT.on,
      dialHz: rig && settings.dial,
      leadInMs: leadIn,
      tailMs: tail,
      maxMs: 1000 * maxDuration,
      onAir: () => job.status(`ON AIR, ${seconds(duration)}`, "busy"),
    };
    const { dialHz, playedMs } = await transmitter.send(over, job.signal).catch((error: unknown) => {
      if (codeOf(error) === "LAB_RIG_STUCK") recovering = recovering?.then(() => recover(node, transmitter, true));
      throw error;
    });
    const played = playedMs / 1000;
    if (played >= LEAST_PLAYED_SHARE * duration) {
      job.status(`sent ${seconds(duration)}${dialHz === undefined ? "" : ` on ${megahertz(dialHz)}`}`);
    } else job.status(`the player ended after ${seconds(played)} of ${seconds(duration)}`, "warning");
    return { duration, played, dial: dialHz };
  };

  const input: Handler<Settings> = async (msg, settings, job): Promise<Message | void> => {
    const { command } = msg;
    // Other nodes of the flow have commands too, which a message keeps on its way here.
    if (command !== "dial" && command !== "release") return sendOver(msg, settings, job);
    if (!rig) throw badSetting(`The command "${command}" needs a radio. Open the node and choose or add one.`);
    if (command === "release") {
      await transmitter.release(job.signal);
      return job.status("released");
    }
    const wantedHz = isBlank(msg.dial) ? undefined : (parseSetting(spec.settings.dial, msg.dial, "msg.dial") as number);
    const dialHz = await transmitter.dial(rig.address, wantedHz, job.signal);
    if (dialHz === undefined) throw badSetting("This radio cannot tell its frequency.");
    job.status(megahertz(dialHz));
    return { payload: dialHz, dial: dialHz, command: undefined };
  };

  return {
    input,
    cancelCommands: ["cancel"],
    async close() {
      await recovering;
      transmitter.close();
    },
  };
});
