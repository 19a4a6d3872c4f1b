// The Ogg container (RFC 3533). A file is a chain of links, and each link interleaves the pages of its streams.

const CAPTURE = "OggS\0";
const HEADER_BYTES = 27;
const CHECKSUM_AT = 22;
const FIRST_PAGE = 2;
/** A segment of this size is not the last of its packet. */
const FULL_SEGMENT = 255;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

export interface OggPage {
  start: number;
  bodyStart: number;
  end: number;
  isFirst: boolean;
  serial: number;
  sequence: number;
  /** The codec's count of samples at the end of the page's last whole packet. Negative where none ends in it. */
  granule: number;
}

/** Every whole page. Bytes between pages, such as a tag between joined files, are passed over. */
export function* oggPages(file: Buffer): Generator<OggPage> {
  for (let start = 0; start >= 0 && start + HEADER_BYTES <= file.length;) {
    const bodyStart = start + HEADER_BYTES + file[start + HEADER_BYTES - 1];
    let end = bodyStart;
    for (let at = start + HEADER_BYTES; at < bodyStart; at++) end += file[at];
    if (!(end <= file.length)) return;
    const granule = file.readUInt32LE(start + 6) + 2 ** 32 * file.readInt32LE(start + 10);
    const [serial, sequence] = [file.readUInt32LE(start + 14), file.readUInt32LE(start + 18)];
    yield { start, bodyStart, end, isFirst: (file[start + 5] & FIRST_PAGE) !== 0, serial, sequence, granule };
    start = file.indexOf(CAPTURE, end, "latin1");
  }
}

function checksum(page: Buffer): number {
  let crc = 0;
  for (let at = 0; at < page.length; at++) {
    const byte = at >= CHECKSUM_AT && at < CHECKSUM_AT + 4 ? 0 : page[at];
    crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ byte];
  }
  return crc;
}

export function isIntact(file: Buffer, { start, end }: OggPage): boolean {
  return checksum(file.subarray(start, end)) === file.readInt32LE(start + CHECKSUM_AT);
}

/** For each page of one stream, the packets that end in it. */
export function* oggPackets(file: Buffer, pages: OggPage[]): Generator<{ page: OggPage; packets: Buffer[] }> {
  let unfinished: Buffer[] = [];
  for (const page of pages) {
    const packets: Buffer[] = [];
    let [start, end] = [page.bodyStart, page.bodyStart];
    for (const size of file.subarray(page.start + HEADER_BYTES, page.bodyStart)) {
      end += size;
      if (size === FULL_SEGMENT) continue;
      const rest = file.subarray(start, end);
      packets.push(unfinished.length > 0 ? Buffer.concat([...unfinished, rest]) : rest);
      [unfinished, start] = [[], end];
    }
    if (end > start) unfinished.push(file.subarray(start, end));
    yield { page, packets };
  }
}

/** Packets as a stream with one packet to a page, which is the layout that the decoders' own parser always reads. */
export class OggPager {
  private sequence = 0;

  /** The pages carry no checksum and no granule position: their reader uses neither. */
  pages(packets: Buffer[]): Buffer {
    const parts = packets.flatMap((packet) => {
      const segmentCount = Math.floor(packet.length / FULL_SEGMENT) + 1;
      const header = Buffer.allocUnsafe(HEADER_BYTES + segmentCount).fill(FULL_SEGMENT);
      header.fill(0, 0, HEADER_BYTES).write(CAPTURE, "latin1");
      header[5] = this.sequence === 0 ? FIRST_PAGE : 0;
      header.writeUInt32LE(this.sequence++, 18);
      header[HEADER_BYTES - 1] = segmentCount;
      header[header.length - 1] = packet.length % FULL_SEGMENT;
      return [header, packet];
    });
    return Buffer.concat(parts);
  }
}
