// What labkit has no decoder for, such as a phone's voice memo, is decoded by an ffmpeg that the user installed.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { badInput, codeOf, messageOf, shorten } from "../../base/errors";
import { bytesPerFrame, pcmBlock, type PcmFormat } from "./pcm";
import type { AudioInfo, AudioSource, FrameBlock } from "./source";

const MAX_COMPLAINT_LENGTH = 2000;

export interface FfmpegFormat {
  /** For messages. */
  name: string;
  /** ffmpeg's name for the container. */
  demuxer: "mov" | "flac";
}

/**
 * The file comes through a pipe. Its index may be at its end, so ffmpeg keeps it in a cache of its own, which it removes
 * however it ends. It may open nothing else, and may take the bytes for no other format, such as a playlist.
 */
function ffmpegArguments({ demuxer }: FfmpegFormat, { sampleRateHz, channelCount }: AudioInfo): string[] {
  const input = `-protocol_whitelist cache,pipe -read_ahead_limit -1 -f ${demuxer} -i cache:pipe:0`;
  // With -ac, ffmpeg would mix more than two channels into its usual layout for their number.
  const channels =
    channelCount <= 2 ? `-ac ${channelCount}` : `-af channelmap=${[...Array(channelCount).keys()].join("|")}`;
  const output = `-map 0:a:0 -ar ${sampleRateHz} ${channels} -f f32le pipe:1`;
  return `-v error -xerror ${input} ${output}`.split(" ");
}

function cannotStart({ name }: FfmpegFormat, error: unknown): never {
  const why = codeOf(error) === "ENOENT" ? "is not installed" : `does not start (${messageOf(error)})`;
  throw badInput(
    `This is ${name} audio, which is read through ffmpeg, and ffmpeg ${why}. ` +
      "Install it (sudo apt install ffmpeg), or save the recording as WAV.",
  );
}

async function* decode(file: Buffer, kind: FfmpegFormat, info: AudioInfo): AsyncGenerator<FrameBlock> {
  const format: PcmFormat = { sampleType: "f32", channelCount: info.channelCount, sampleRateHz: info.sampleRateHz };
  const frameBytes = bytesPerFrame(format);
  const ffmpeg = spawn("ffmpeg", ffmpegArguments(kind, info), { windowsHide: true });
  await once(ffmpeg, "spawn").catch((error: unknown) => cannotStart(kind, error));
  const exitCode = new Promise((resolve) => ffmpeg.on("close", resolve));
  let complaint = "";
  ffmpeg.stderr.on(
    "data",
    (text: Buffer) => (complaint = (complaint + text.toString()).slice(0, MAX_COMPLAINT_LENGTH)),
  );
  // It may stop reading early. Its exit code tells whether that is a failure.
  ffmpeg.stdin.on("error", () => undefined).end(file);
  try {
    let partFrame: Buffer = Buffer.alloc(0);
    let room = info.frameCount * frameBytes;
    for await (const chunk of ffmpeg.stdout as AsyncIterable<Buffer>) {
      const bytes = partFrame.length > 0 ? Buffer.concat([partFrame, chunk]) : chunk;
      const whole = bytes.length - (bytes.length % frameBytes);
      partFrame = bytes.subarray(whole);
      room -= whole;
      if (room < 0) throw badInput(`The ${kind.name} file holds more sound than it states. Convert it to WAV.`);
      if (whole > 0) yield pcmBlock(bytes, format);
    }
    if ((await exitCode) === 0 && room < info.frameCount * frameBytes) return;
    const cause = shorten(/^\[(?!cache).*?\] (.+)/m.exec(complaint)?.[1] ?? "it found no sound", 200);
    throw badInput(`ffmpeg cannot decode the ${kind.name} file: ${cause.trim()}. It may be cut off or damaged.`);
  } finally {
    ffmpeg.kill("SIGKILL");
  }
}

/** @param info from the file's own header, so that no program has to run before the sound is wanted. */
export function ffmpegSource(file: Buffer, kind: FfmpegFormat, info: AudioInfo): AudioSource {
  return { ...info, blocks: () => decode(file, kind, info) };
}
