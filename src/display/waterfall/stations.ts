const MAX_STATIONS = 40;
const MAX_CHARACTERS = 200;
/** Half the width of a PSK31 signal: what is nearer than this is the same station, drifting. */
const SAME_STATION_HZ = 15;
/** The sender's call sign, as radio amateurs give it: "de K1ABC", with any prefix or suffix. */
const SENDER = /\bde\s+((?:\w{1,4}\/)?\d?[a-z]{1,2}\d{1,4}[a-z]{1,4}(?:\/\w{1,4})?)(?=[^\w/])/gi;

export interface StationLabel {
  /** Stays the same while the station drifts. */
  id: number;
  frequencyHz: number;
  /** The end of what it sent. */
  text: string;
  callSign?: string;
  /** Known once a transmission has ended. */
  snrDb?: number;
}

/** The stations that a demodulator has reported, for the labels of a waterfall. */
export class Stations {
  /** The one heard last comes last. */
  private heard: { station: StationLabel; atRow: number }[] = [];
  private lastId = 0;

  /** Text with a signal-to-noise ratio is a whole transmission. Without, it continues the one that is under way. */
  hear(frequencyHz: number, received: string, snrDb: number | undefined, atRow: number): void {
    const distance = ({ station }: { station: StationLabel }): number => Math.abs(station.frequencyHz - frequencyHz);
    const known = this.heard
      .filter((entry) => distance(entry) <= SAME_STATION_HZ)
      .sort((a, b) => distance(a) - distance(b))
      .at(0);
    const isWhole = snrDb !== undefined;
    const earlier = known && !isWhole && known.station.snrDb === undefined ? known.station.text : "";
    const text = (earlier + received.slice(-MAX_CHARACTERS)).replace(/[\s\p{Cc}]+/gu, " ").slice(-MAX_CHARACTERS);
    // A call sign at the very end of live text may not be complete yet.
    const sender = [...(isWhole ? `${text} ` : text).matchAll(SENDER)].at(-1)?.[1].toUpperCase();
    const callSign = sender ?? (earlier ? known?.station.callSign : undefined);
    const station = { id: known?.station.id ?? ++this.lastId, frequencyHz, text, callSign, snrDb };
    this.heard = [...this.heard.filter((entry) => entry !== known), { station, atRow }].slice(-MAX_STATIONS);
  }

  /** Those heard at or after a row, from low to high. */
  since(row: number): StationLabel[] {
    this.heard = this.heard.filter(({ atRow }) => atRow >= row);
    return this.heard.map(({ station }) => station).sort((a, b) => a.frequencyHz - b.frequencyHz);
  }
}
