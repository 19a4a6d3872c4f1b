// Cuts one recording into several clips, at its markers or at its pauses.
import { badInput, describe, shorten } from "../../base/errors";
import { counted, formatNumber } from "../../base/format";
import { wholeMono } from "../formats/reader";
import { type Marker, readWavMetadata } from "../formats/wav-metadata";
import { checkClipCount } from "./clip-folder";
import { withoutExtension } from "./clip-names";
import { readLabelTrack } from "./label-track";
import { labelsBeside, type OpenRecording, type Recording } from "./recording";
import { SilenceFinder } from "./silence";

export interface Splitting {
  at: "markers" | "silences";
  /** A label track, in place of the recording's own markers. */
  labels?: string;
  /** For the clips in turn, in place of their labels. */
  names?: string[];
  /** The shortest silence that separates two clips. */
  pauseSeconds: number;
  /** Below the loudest moment, as a negative number. */
  silenceDb: number;
}

/** The part of a recording to use. */
export interface Excerpt {
  channel?: number;
  fromSeconds?: number;
  toSeconds?: number;
}

export interface RecordingPart {
  name: string;
  /** Where it starts in the recording. */
  startSeconds: number;
  /** One channel of 32-bit floats. */
  audio: Uint8Array;
  raw: { sampleType: "f32"; channelCount: 1; sampleRateHz: number };
}

type Region = Required<Marker>;

/** A label track, else the one beside the file, else the file's own markers. */
export async function markersOf(recording: Recording, { metadata }: OpenRecording, labels?: string): Promise<Marker[]> {
  const track = labels ?? (await labelsBeside(recording));
  if (track !== undefined) return readLabelTrack(track);
  return (await readWavMetadata(metadata)).markers;
}

/** A point's clip runs to the next marker. Among labelled markers, a point with no label only ends the clip before it. */
function regionsOf(markers: Marker[], seconds: number): Region[] {
  checkClipCount(markers.length);
  const sorted = markers.toSorted((a, b) => a.startSeconds - b.startSeconds);
  const hasLabels = markers.some(({ label }) => label);
  return sorted.flatMap(({ startSeconds, endSeconds, label }) => {
    if (startSeconds >= seconds && endSeconds !== undefined) {
      throw badInput(
        `The region ${describe(label)} starts at ${formatNumber(startSeconds)} s, but the recording lasts ` +
          `${formatNumber(seconds)} s. Check that the labels are this recording's.`,
      );
    }
    if (hasLabels && !label && endSeconds === undefined) return [];
    const next = sorted.find((marker) => marker.startSeconds > startSeconds)?.startSeconds ?? seconds;
    return { startSeconds, endSeconds: endSeconds ?? next, label };
  });
}

function soundsOf(
  samples: Float32Array,
  sampleRateHz: number,
  offset: number,
  splitting: Omit<Splitting, "at">,
): Region[] {
  const finder = new SilenceFinder(sampleRateHz, splitting.silenceDb);
  finder.process(samples);
  return finder.sounds(splitting.pauseSeconds * sampleRateHz).map(({ first, length }) => ({
    startSeconds: (offset + first) / sampleRateHz,
    endSeconds: (offset + first + length) / sampleRateHz,
    label: "",
  }));
}

/** A wrong count would give every later clip the wrong name. */
function checkNames(names: string[], starts: number[], isMarked: boolean): void {
  if (names.length === starts.length) return;
  const times = shorten(starts.map((seconds) => seconds.toFixed(1)).join(", "), 200);
  const cure = isMarked
    ? "Give one name for each."
    : names.length > starts.length
      ? "Leave longer pauses between them, or list only what was recorded."
      : "Cut out stray sounds, or list all that was recorded.";
  throw badInput(
    `The recording has ${counted(starts.length, isMarked ? "marked clip" : "sound")} (at ${times} s), ` +
      `but there ${names.length === 1 ? "is" : "are"} ${counted(names.length, "name")}. ${cure}`,
  );
}

/** Splits at the markers or, where there are none, at the silences. The recording is decoded once. */
export async function splitRecording(
  name: string,
  { source }: OpenRecording,
  markers: Marker[],
  splitting: Omit<Splitting, "at">,
  { channel, fromSeconds = 0, toSeconds = Infinity }: Excerpt = {},
): Promise<RecordingPart[]> {
  const { sampleRateHz } = source;
  const samples = await wholeMono(source, channel);
  const frameAt = (seconds: number): number =>
    Math.min(samples.length, Math.round(Math.max(fromSeconds, Math.min(toSeconds, seconds)) * sampleRateHz));
  const regions =
    markers.length > 0
      ? regionsOf(markers, samples.length / sampleRateHz)
      : soundsOf(samples.subarray(frameAt(0), frameAt(Infinity)), sampleRateHz, frameAt(0), splitting);
  const kept = regions.filter(({ startSeconds, endSeconds }) => frameAt(endSeconds) > frameAt(startSeconds));
  if (kept.length === 0) throw badInput("Splitting leaves no clip. Check the markers and the cut.");
  checkClipCount(kept.length);
  const starts = kept.map(({ startSeconds }) => frameAt(startSeconds) / sampleRateHz);
  if (splitting.names) checkNames(splitting.names, starts, markers.length > 0);
  return kept.map(({ startSeconds, endSeconds, label }, at) => {
    const part = samples.subarray(frameAt(startSeconds), frameAt(endSeconds));
    // A name is no path: "on/off" keeps both words.
    const given = (splitting.names?.[at] ?? label).replace(/[/\\]/g, " ");
    return {
      name: given || `${withoutExtension(name).slice(0, 27)} ${at + 1}`,
      startSeconds: starts[at],
      audio: new Uint8Array(part.buffer, part.byteOffset, part.byteLength),
      raw: { sampleType: "f32", channelCount: 1, sampleRateHz },
    };
  });
}
