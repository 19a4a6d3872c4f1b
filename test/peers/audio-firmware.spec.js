// Headers from the audio nodes, through real compilers and on emulated chips.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const avr = require("avr8js");
const MemoryMap = require("nrf-intel-hex");
const { readMono } = require("../../dist/src/audio/formats/reader");
const { writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { headerArrays, toneWav } = require("../support/audio");
const { tempDir } = require("../support/cleanup");
const { startNode } = require("../support/flow");
const { corpus, ROOT } = require("../support/project");
const { assertClose, noise } = require("../support/signals");
const { buildSketch } = require("./support/arduino");
const { run } = require("./support/programs");
const { numbersFrom, referenceAdpcm, saved, soxSamples, speech } = require("./support/sound");
const { CLOCK_HZ, Uno } = require("./support/uno");

const STRICT = ["-Os", "-Wall", "-Wextra", "-Werror"];
const OCR2A = 0xb3;
const GPIOR0 = 0x3e;
const SILENCE = 128;

/** A copy of the firmware folder, with this header for one of the players. Gives that player's folder. */
function playerWith(name, header) {
  const copy = tempDir();
  fs.cpSync(path.join(ROOT, "firmware"), copy, { recursive: true });
  if (header) fs.writeFileSync(path.join(copy, name, "clips.h"), header);
  return path.join(copy, name);
}

/** The 16-bit levels of each clip, from the node's raw output and a decoder that is not ours. */
async function levelsOf(node, msg) {
  const { payload, clips } = await node.one({ ...msg, format: "raw" });
  const levels = [];
  for (const { offset, bytes, samples } of clips) {
    const raw = Uint8Array.from(payload.subarray(offset, offset + bytes));
    if (msg.bits === 4) levels.push((await referenceAdpcm(raw)).subarray(0, samples));
    else levels.push(msg.bits === 16 ? new Int16Array(raw.buffer) : Int16Array.from(raw, (byte) => (byte - 128) << 8));
  }
  return levels;
}

class Player extends Uno {
  /** Each value that the sketch gave the PWM, and the cycle at which it did. */
  writes = [];

  static async start(header) {
    const player = new Player(await buildSketch(path.join(playerWith("audio-player", header), "audio-player.ino")));
    // The emulator has no pull-up for the button.
    player.ports.D.setPin(2, true);
    const timerHook = player.cpu.writeHooks[OCR2A];
    player.cpu.writeHooks[OCR2A] = (value, ...rest) => {
      player.writes.push({ value, cycle: player.cpu.cycles });
      return timerHook(value, ...rest);
    };
    player.answers(1);
    assert.equal(player.printed, "ready\r\n");
    return player;
  }

  /** Runs until the sketch has printed so many more lines, and gives them. */
  answers(count) {
    const from = this.printed.length;
    const lines = () => this.printed.slice(from).split("\r\n").slice(0, -1);
    for (const end = this.seconds + 10; lines().length < count && this.seconds < end;) this.run(0.005);
    return lines();
  }

  /** Sends a line, and gives the writes of each clip that it played: the sketch pauses between them. */
  play(line) {
    this.writes = [];
    this.receive(line);
    assert.deepEqual(this.answers(1), ["done"]);
    const clips = [];
    this.writes.forEach((write, at) => {
      if (at === 0 || write.cycle - this.writes[at - 1].cycle > 0.035 * CLOCK_HZ) clips.push([]);
      clips.at(-1).push(write);
    });
    return clips;
  }
}

/** After a clip's samples the PWM may be set to silence, and to nothing else. */
function assertPlayed(writes, expected, sampleRateHz) {
  const values = writes.map(({ value }) => value);
  assertClose(values.slice(0, expected.length), expected, 0, "PWM value");
  assert.deepEqual([values.length - expected.length <= 1, values.at(-1)], [true, SILENCE]);
  const rateHz = (CLOCK_HZ * (writes.length - 1)) / (writes.at(-1).cycle - writes[0].cycle);
  assertClose([rateHz / sampleRateHz], [1], 0.005, "rate");
}

describe("the Uno player in avr8js", () => {
  for (const [bits, sampleRate] of [
    [8, 5000],
    [4, 8000],
    [4, 44100],
    [16, 200],
  ]) {
    it(`gives the PWM every sample of ${bits}-bit clips, at ${sampleRate} Hz`, async () => {
      const node = await startNode("lab-audio-encode", { sampleRate, highPass: 0, cutTo: 0.25 });
      const msg = { bits, fade: 0, payload: { "Hello!.wav": await speech("hello"), beep: toneWav(70, 8000, 0.1) } };
      const player = await Player.start((await node.one(msg)).payload);
      const played = player.play("Hello beep\r\n");
      const levels = await levelsOf(node, msg);
      assert.equal(played.length, 2);
      levels.forEach((clip, at) =>
        assertPlayed(
          played[at],
          clip.map((level) => (level >> 8) + 128),
          sampleRate,
        ),
      );
    });
  }

  it("speaks a number with the header of lab-speak-number", async () => {
    const { payload: header } = await (await startNode("lab-speak-number")).one({ command: "header" });
    const played = (await Player.start(header)).play("-2.8\n");
    const arrays = headerArrays(header);
    assert.equal(played.length, 4);
    ["minus", "two", "point", "eight"].forEach((word, at) => assertPlayed(played[at], arrays[`audio_${word}`], 5000));
  });

  it("plays no part of a line that it cannot play whole, and obeys the star and the button", async () => {
    const node = await startNode("lab-audio-encode");
    const payload = { 1: toneWav(500, 8000, 0.02), 2: toneWav(900, 8000, 0.03) };
    const { payload: header } = await node.one({ payload });
    const player = await Player.start(header);
    const { audio_1: one, audio_2: two } = headerArrays(header);

    player.writes = [];
    player.receive(`1 13\n${"1".repeat(64)}\n`);
    assert.deepEqual([player.answers(2), player.writes], [["error: no clip for 13", "error: too long"], []]);
    player.play("21\n").forEach((writes, at) => assertPlayed(writes, [two, one][at], 5000));
    assert.equal(player.play("*\n").length, 2);
    player.receive("1\n".repeat(9));
    assert.deepEqual(player.answers(9), [...Array(2).fill("error: busy"), ...Array(7).fill("done")]);

    player.writes = [];
    player.ports.D.setPin(2, false);
    player.run(0.03);
    assertPlayed(player.writes, one, 5000);
  });

  it("speaks as it comes, and then rests at half duty of 62.5 kHz on pin 11", async () => {
    const player = await Player.start();
    assert.equal(player.play("2\n").length, 1);
    const edges = [];
    player.ports.B.addListener((now, before) => (now ^ before) & 8 && edges.push(player.cpu.cycles));
    player.run(0.001);
    assertClose([edges[2] - edges[1], (edges[101] - edges[1]) / 50], [128, CLOCK_HZ / 62_500], 4);
  });

  it("fits an Uno with the largest clip that the node says fits", async () => {
    const msg = { payload: toneWav(440, 8000, 9), bits: 4 };
    const { flash } = await (await startNode("lab-audio-encode", { sampleRate: 8000 })).one(msg);
    const { payload } = await (await startNode("lab-audio-encode", { sampleRate: flash.fittingRate })).one(msg);
    const image = MemoryMap.fromHex(
      await buildSketch(path.join(playerWith("audio-player", payload), "audio-player.ino")),
    );
    const bootloaderBytes = 512;
    const spare = flash.size - bootloaderBytes - image.get(0).length;
    assert.ok(spare >= 0 && spare < 512, `${spare} bytes are left`);
  });
});

/** Names that would be keywords, macros or the header's own, and a clip of several arrays. */
function awkwardClips(longLength) {
  const short = toneWav(700, 8000, 0.0051);
  const names = ["int", "1", "*/", "Clips", "SAMPLE_RATE", "long part2", "long_Part2", 'a"b\\'];
  return { ...Object.fromEntries(names.map((name) => [name, short])), long: writeWav(noise(longLength), 8000) };
}

/** A program that puts every sample of every clip out, as two bytes. */
function dumpProgram(header, put) {
  const main = `#include <stdio.h>
#include "clips.h"
#include "clips.h"
int main(void) {
  for (int clip = -1; clip <= AUDIO_CLIP_COUNT; clip++) {
    audioReader reader;
    for (audioOpen(&reader, clip); reader.left;) {
      uint16_t sample = (uint16_t)audioNext(&reader);
      ${put}(sample & 255);
      ${put}(sample >> 8);
    }
  }
  return audioFind("long") != AUDIO_LONG_INDEX || audioFind("none") != -1;
}
`;
  const file = path.join(path.dirname(saved("clips.h", header)), "dump.c");
  fs.writeFileSync(file, main);
  return file;
}

describe("a header's own reader", () => {
  for (const bits of [4, 8, 16]) {
    it(`gives every ${bits}-bit sample in plain C, and past 64 KB on an ATmega2560`, async () => {
      const node = await startNode("lab-audio-encode", { sampleRate: 8000 });
      const msg = { bits, payload: awkwardClips((70_000 * 8) / bits) };
      const expected = (await levelsOf(node, msg)).flatMap((levels) => Array.from(levels));

      const plain = dumpProgram((await node.one({ ...msg, dialect: "plain" })).payload, "putchar");
      await run("gcc", [
        ...STRICT,
        "-std=c99",
        "-pedantic",
        "-Wconversion",
        "-fsanitize=undefined",
        plain,
        "-o",
        `${plain}.out`,
      ]);
      assertClose(await numbersFrom(Int16Array, `${plain}.out`, []), expected, 0, "sample");

      const far = dumpProgram((await node.one(msg)).payload, "GPIOR0 = ");
      await run("avr-g++", [...STRICT, "-mmcu=atmega2560", "-x", "c++", far, "-o", `${far}.elf`]);
      await run("avr-objcopy", ["-O", "binary", `${far}.elf`, `${far}.bin`]);
      const flash = new Uint8Array(256 * 1024);
      flash.set(fs.readFileSync(`${far}.bin`));
      const cpu = new avr.CPU(new Uint16Array(flash.buffer), 0x2200);
      const bytes = [];
      cpu.writeHooks[GPIOR0] = (value) => bytes.push(value);
      while (bytes.length < 2 * expected.length && cpu.cycles < 1e8) avr.avrInstruction(cpu);
      assertClose(new Int16Array(Uint8Array.from(bytes).buffer), expected, 0, "sample");
    });
  }
});

describe("avr-gcc", () => {
  it("compiles a real ECG, whose array holds the recording", async () => {
    const node = await startNode("lab-audio-encode", { sampleRate: 1000, highPass: 0, fade: 0 });
    const { payload: header, duration } = await node.one({
      payload: fs.readFileSync(corpus("ecg.wav")),
      clipName: "long",
    });
    const program = dumpProgram(header, "GPIOR0 = ");
    await run("avr-gcc", [...STRICT, "-std=gnu99", "-mmcu=atmega644p", program, "-o", `${program}.elf`]);

    const recording = await soxSamples(corpus("ecg.wav"));
    const peak = recording.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
    const levels = Object.values(headerArrays(header)).flat();
    assertClose(
      levels,
      recording.map((sample) => 128 + (127 * sample) / peak),
      0.501,
    );
    assert.equal(duration, (await readMono(fs.readFileSync(corpus("ecg.wav")))).frameCount / 1000);
  });

  it("compiles that ECG at the default settings, in seven arrays", async () => {
    const node = await startNode("lab-audio-encode", { part: "ATmega2560", clipName: "long" });
    const { payload, flash } = await node.one({ payload: fs.readFileSync(corpus("ecg.wav")) });
    assert.deepEqual([Object.keys(headerArrays(payload)).length, flash.fits], [7, true]);
    const program = dumpProgram(payload, "GPIOR0 = ");
    await run("avr-gcc", [...STRICT, "-std=gnu99", "-mmcu=atmega2560", program, "-o", `${program}.elf`]);
  });

  it("compiles the DAC player with ten seconds of music, which fit an AVR64DD32", async () => {
    const node = await startNode("lab-audio-encode", { part: "AVR64DD32", sampleRate: 11025, bits: 4, cutTo: 10 });
    const { payload, flash, bytes } = await node.one({ payload: fs.readFileSync(corpus("psk/bpsk31.mp3")) });
    const target = ["-mmcu=avrxmega2", "-DLABKIT_AVR64DD32", "-nostartfiles", "-Wl,-Tdata=0x806000", "-I../include"];
    const cwd = playerWith("audio-player-dac", payload);
    await run("avr-gcc", [...STRICT, ...target, "-std=gnu11", "audio-player-dac.c", "-o", "player.elf"], { cwd });
    const size = Number(/\d+/.exec(await run("avr-size", ["player.elf"], { cwd })));
    assert.ok(size > bytes && size < flash.size, `${size} bytes`);
  });
});
