// Vorbis, Opus (RFC 7845) and FLAC in an Ogg file.
import { badInput } from "../../base/errors";
import { openFlac } from "./flac-source";
import { isIntact, oggPackets, type OggPage, OggPager, oggPages } from "./ogg-pages";
import { type AudioSource, damagedAudio, decodedBlock, type FrameBlock } from "./source";

/** Opus is decoded at this rate, whatever the rate of the original was. */
const OPUS_RATE_HZ = 48_000;
const BATCH_PACKETS = 64;
const OGG_FLAC_PREFIX_BYTES = 9;
/** The most that one page holds. */
const MAX_PACKET_BYTES = 255 * 255 - 1;
/** For 3 to 8 channels, where each channel of a WAV file lies in the order of Vorbis and Opus. */
// prettier-ignore
const WAV_ORDER: Partial<Record<number, number[]>> = {
  3: [0, 2, 1], 5: [0, 2, 1, 3, 4], 6: [0, 2, 1, 5, 3, 4], 7: [0, 2, 1, 6, 5, 3, 4], 8: [0, 2, 1, 7, 5, 6, 3, 4],
};

interface OggDecoder {
  ready: Promise<void>;
  decode(pages: Uint8Array): Promise<Decoded> | Decoded;
  flush(): Promise<Decoded>;
  free(): void;
}

interface Decoded {
  channelData: Float32Array[];
  errors: unknown[];
}

/** What a stream's first packet says. */
interface Codec {
  name: string;
  sampleRateHz: number;
  channelCount: number;
  channelOrder: number[] | undefined;
  gain: number;
  /** Samples at the start that the granule position counts and the decoder drops. */
  preSkip: number;
  headerPackets: number;
  /** In place of the tags, which may hold a picture of megabytes. */
  emptyTags: Buffer;
  /** The most samples that a packet can give. */
  packetLength(packet: Buffer): number;
  newDecoder(): Promise<OggDecoder>;
}

/** One link of the chain. */
interface Link {
  codec: Codec;
  pages: OggPage[];
  frameCount: number;
}

function vorbisCodec(head: Buffer): Codec {
  return {
    name: "Ogg Vorbis",
    sampleRateHz: head.readUInt32LE(12),
    channelCount: head[11],
    channelOrder: WAV_ORDER[head[11]],
    gain: 1,
    preSkip: 0,
    headerPackets: 3,
    emptyTags: Buffer.from("\x03vorbis\0\0\0\0\0\0\0\0\x01", "latin1"),
    packetLength: () => 2 ** (head[28] >> 4) / 2,
    newDecoder: async () => new (await import("@wasm-audio-decoders/ogg-vorbis")).OggVorbisDecoder(),
  };
}

/** From the packet's first bytes, which give the length and the count of its frames (RFC 6716, 3.1). */
function opusPacketLength([toc = 0, count = 0]: Buffer): number {
  const config = toc >> 3;
  const frameLength =
    config < 12 ? [480, 960, 1920, 2880][config & 3] : config < 16 ? 480 << (config & 1) : 120 << (config & 3);
  return frameLength * [1, 2, 2, count & 63][toc & 3];
}

function opusCodec(head: Buffer): Codec {
  return {
    name: "Opus",
    sampleRateHz: OPUS_RATE_HZ,
    channelCount: head[9],
    channelOrder: head[18] === 1 ? WAV_ORDER[head[9]] : undefined,
    // In 256ths of a decibel. The decoder leaves it to us.
    gain: 10 ** (head.readInt16LE(16) / 256 / 20),
    preSkip: head.readUInt16LE(10),
    headerPackets: 2,
    emptyTags: Buffer.from("OpusTags\0\0\0\0\0\0\0\0", "latin1"),
    packetLength: opusPacketLength,
    newDecoder: async () => new (await import("ogg-opus-decoder")).OggOpusDecoder(),
  };
}

/** The pages of the first sound stream of each link. Video and other streams are left out. */
function soundStreams(file: Buffer): OggPage[][] {
  const streams: OggPage[][] = [];
  let current: OggPage[] | undefined;
  let wasFirst = false;
  for (const page of oggPages(file)) {
    if (page.isFirst && !wasFirst) current = undefined;
    wasFirst = page.isFirst;
    if (current?.[0].serial === page.serial) current.push(page);
    if (current || !page.isFirst) continue;
    const head = file.toString("latin1", page.bodyStart, page.bodyStart + 8);
    if (["\x01vorbis", "OpusHead", "\x7fFLAC"].some((name) => head.startsWith(name))) streams.push((current = [page]));
  }
  return streams;
}

/** A recording of a broadcast does not start at the granule position 0, so the first packets bound the start. */
function lengthOf(file: Buffer, pages: OggPage[], codec: Codec): number {
  const end = pages.findLast(({ granule }) => granule >= 0)?.granule ?? 0;
  const packetsSoFar: Buffer[] = [];
  for (const { page, packets } of oggPackets(file, pages)) {
    if (packetsSoFar.push(...packets) <= codec.headerPackets) continue;
    const most = packetsSoFar.slice(codec.headerPackets).reduce((sum, packet) => sum + codec.packetLength(packet), 0);
    return Math.max(0, end - Math.max(0, page.granule - most) - codec.preSkip);
  }
  return 0;
}

function readLink(file: Buffer, pages: OggPage[]): Link {
  const head = file.subarray(pages[0].bodyStart, pages[0].end);
  const codec = head[0] === 1 ? head.length >= 30 && vorbisCodec(head) : head.length >= 19 && opusCodec(head);
  if (!codec || !isIntact(file, pages[0]) || codec.sampleRateHz * codec.channelCount === 0) throw damagedAudio("Ogg");
  return { codec, pages, frameCount: lengthOf(file, pages, codec) };
}

/** @param damaged gives the error for a page that is damaged or missing. */
function* packetBatches(file: Buffer, { codec, pages }: Link, damaged: () => Error): Generator<Buffer[]> {
  let batch: Buffer[] = [];
  let count = 0;
  let sequence = 0;
  for (const { page, packets } of oggPackets(file, pages)) {
    // A broadcast's headers are older than the page at which its recording starts.
    const isGap = count > codec.headerPackets && page.sequence !== sequence + 1;
    if (isGap || !isIntact(file, page)) throw damaged();
    sequence = page.sequence;
    for (const packet of packets) {
      const isTags = ++count === 2;
      if (!isTags && packet.length > MAX_PACKET_BYTES) throw damaged();
      if (packet.length === 0 || batch.push(isTags ? codec.emptyTags : packet) < BATCH_PACKETS) continue;
      yield batch;
      batch = [];
    }
  }
  yield batch;
}

async function* decodeLink(file: Buffer, link: Link, framesBefore: number): AsyncGenerator<FrameBlock> {
  const { codec, frameCount } = link;
  let done = 0;
  const damaged = (): Error => damagedAudio(codec.name, (framesBefore + done) / codec.sampleRateHz);
  function* blocksOf({ channelData, errors }: Decoded): Generator<FrameBlock> {
    if (errors.length > 0) throw damaged();
    // The last packet is padded, and the granule position tells where the sound ends in it.
    const length = Math.min(channelData.at(0)?.length ?? 0, frameCount - done);
    if (length === 0) return;
    done += length;
    const ordered = codec.channelOrder?.map((index) => channelData[index]) ?? channelData;
    yield decodedBlock(
      ordered.map((samples) => samples.subarray(0, length)),
      codec.gain,
    );
  }

  const decoder = await codec.newDecoder();
  await decoder.ready;
  const pager = new OggPager();
  try {
    for (const packets of packetBatches(file, link, damaged)) {
      yield* blocksOf(await decoder.decode(pager.pages(packets)));
    }
    yield* blocksOf(await decoder.flush());
    if (done === 0) throw damaged();
  } finally {
    decoder.free();
  }
}

async function* decode(file: Buffer, links: Link[]): AsyncGenerator<FrameBlock> {
  let framesBefore = 0;
  for (const link of links) {
    if (link.frameCount > 0) yield* decodeLink(file, link, framesBefore);
    framesBefore += link.frameCount;
  }
}

function joinedFiles(): Error {
  return badInput("The Ogg file is several joined, which differ in sample rate, channels or codec. Send each alone.");
}

export function openOgg(file: Buffer): AudioSource {
  const streams = soundStreams(file);
  if (streams.length === 0) {
    if (file.includes("Speex   ")) throw badInput("This is Speex audio. Convert it: ffmpeg -i yourfile out.wav");
    throw badInput("The Ogg file is cut off, or holds no sound in Vorbis, Opus or FLAC. Check the file.");
  }
  if (streams.some(([first]) => file[first.bodyStart] === 0x7f)) {
    if (streams.length > 1) throw joinedFiles();
    // After a short prefix, its packets end to end are a plain FLAC file.
    const bodies = streams[0].map(({ bodyStart, end }) => file.subarray(bodyStart, end));
    return openFlac(Buffer.concat(bodies).subarray(OGG_FLAC_PREFIX_BYTES));
  }
  const links = streams.map((pages) => readLink(file, pages));
  const { sampleRateHz, channelCount } = links[0].codec;
  if (links.some(({ codec }) => codec.sampleRateHz !== sampleRateHz || codec.channelCount !== channelCount)) {
    throw joinedFiles();
  }
  const frameCount = links.reduce((sum, link) => sum + link.frameCount, 0);
  return { sampleRateHz, channelCount, frameCount, depth: "s16", blocks: () => decode(file, links) };
}
