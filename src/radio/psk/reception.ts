// The demodulator on a whole file, and on a stream of raw PCM.
import { bytesPerFrame, type PcmFormat } from "../../audio/formats/pcm";
import { audioInfo, monoBlocks } from "../../audio/formats/reader";
import { inSlices } from "../../base/pace";
import { reportProgress } from "../../base/progress";
import { PskDemodulator, type PskDemodulatorOptions, workingRateHz } from "./demodulator";
import { FrameAligner } from "./frame-aligner";
import { baudsOf, type NamedKeying } from "./mode-search";
import type { TranscriptListener, Transmission } from "./transcript";

export interface PskAudioInput extends PskDemodulatorOptions {
  /** Counted from 1. Without it the channels are mixed. */
  channel?: number;
}

/** What a stretch of audio gave. It is flat, so that it crosses quickly from a worker. */
export interface Reception {
  characters: string[];
  /** The carrier of each character. */
  frequenciesHz: number[];
  /** The mode of each character. */
  modes: string[];
  /** The last station that was not printed, because another mode is set. */
  otherMode?: { mode: string; reverse?: boolean; frequencyHz: number };
  /** In the order in which they ended, each with the number of characters that came before its end. */
  transmissions: (Transmission & { afterCharacters: number })[];
}

class Collector implements TranscriptListener {
  private heard: Reception = { characters: [], frequenciesHz: [], modes: [], transmissions: [] };

  character(text: string, frequencyHz: number, mode: string): void {
    this.heard.characters.push(text);
    this.heard.frequenciesHz.push(frequencyHz);
    this.heard.modes.push(mode);
  }

  otherMode({ mode, reverse }: NamedKeying, frequencyHz: number): void {
    this.heard.otherMode = { mode, reverse, frequencyHz };
  }

  transmission(transmission: Transmission): void {
    this.heard.transmissions.push({ ...transmission, afterCharacters: this.heard.characters.length });
  }

  take(): Reception {
    const { heard } = this;
    this.heard = { characters: [], frequenciesHz: [], modes: [], transmissions: [] };
    return heard;
  }
}

/** Decodes the PSK in a WAV or MP3 file. */
export async function decodePsk(file: Uint8Array, options: PskAudioInput = {}): Promise<Reception> {
  const { sampleRateHz, frameCount } = audioInfo(file);
  const collector = new Collector();
  const demodulator = new PskDemodulator(sampleRateHz, options, collector);
  let done = 0;
  for await (const samples of monoBlocks(file, options.channel)) {
    demodulator.process(samples);
    reportProgress((done += samples.length) / frameCount);
  }
  demodulator.finish();
  return collector.take();
}

interface Running {
  demodulator: PskDemodulator;
  pcm: FrameAligner;
  options: PskAudioInput;
}

/** All that cannot change while a stream runs. */
function identity(format: PcmFormat, { mode, baud, reverse, squelch, channel }: PskAudioInput): string {
  return JSON.stringify([format, mode, baud, reverse, squelch, channel]);
}

/** Decodes one stream of raw PCM after another, with chunks cut anywhere, and keeps its tuning between them. */
export class PskTuner {
  private readonly collector = new Collector();
  private running: Running | undefined;

  /** @param tunedHz undefined listens to the whole band. */
  constructor(private tunedHz: number | undefined) {}

  get frequencyHz(): number | undefined {
    return this.tunedHz;
  }

  /** The carriers of the stations that are being read. */
  get stationsHz(): number[] {
    return this.running?.demodulator.frequenciesHz ?? [];
  }

  tune(frequencyHz: number | undefined): void {
    if (frequencyHz === this.tunedHz) return;
    if (this.running) {
      const { demodulator, pcm, options } = this.running;
      const retuned = { ...options, frequencyHz };
      if (workingRateHz(retuned) === workingRateHz(options)) demodulator.tune(frequencyHz);
      else this.start(pcm, retuned);
    }
    this.tunedHz = frequencyHz;
  }

  /** Takes a chunk a symbol at a time, so that other work runs meanwhile. Other options start a new stream. */
  async process(chunk: Uint8Array, format: PcmFormat, options: PskAudioInput, signal?: AbortSignal): Promise<void> {
    let { running } = this;
    if (!running || identity(running.pcm.format, running.options) !== identity(format, options)) {
      running = this.start(new FrameAligner(format, options.channel), { ...options, frequencyHz: this.tunedHz });
    }
    const { demodulator, pcm } = running;
    const sliceBytes = Math.ceil(format.sampleRateHz / Math.max(...baudsOf(options))) * bytesPerFrame(format);
    await inSlices(
      chunk.length,
      sliceBytes,
      (from, to) => {
        for (const samples of pcm.process(chunk.subarray(from, to))) demodulator.process(samples);
      },
      signal,
    );
  }

  /** Ends the stream, and with it the transmissions that are still open. */
  finish(): void {
    const { running } = this;
    this.running = undefined;
    running?.demodulator.process(running.pcm.flush());
    running?.demodulator.finish();
  }

  /** What has been decoded since the last call. */
  take(): Reception {
    return this.collector.take();
  }

  private start(pcm: FrameAligner, options: PskAudioInput): Running {
    // Made first: if the options are refused, the old stream goes on.
    const demodulator = new PskDemodulator(pcm.format.sampleRateHz, options, this.collector);
    this.finish();
    return (this.running = { demodulator, pcm, options });
  }
}
