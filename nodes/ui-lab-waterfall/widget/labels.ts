import type { FrequencyBand } from "../../../src/display/waterfall/spectrogram";
import type { StationLabel } from "../../../src/display/waterfall/stations";
import { element, setText } from "../../../src/runtime/dashboard/widget/dom";
import { positionInBand } from "./axis";

const LANE_PX = 26;
/** The style sheet keeps a label within this. */
const LABEL_PX = 170;
/** The end of the text that fits beside a call sign. */
const CHARACTERS = 22;

/** A flag for each decoded station, whose pole stands on its frequency. */
export class Labels {
  readonly root = element("div", { class: "labkit-stations" });
  /** Kept from frame to frame, so that one with the focus does not lose it. */
  private readonly flags = new Map<number, HTMLButtonElement>();

  constructor(private readonly onChoose: (frequencyHz: number) => void) {}

  show(stations: StationLabel[], band: FrequencyBand, widthPx: number, heightPx: number): void {
    const inBand = stations.filter(({ frequencyHz }) => frequencyHz >= band.fromHz && frequencyHz <= band.toHz);
    for (const [id, flag] of this.flags) {
      if (inBand.some((station) => station.id === id)) continue;
      flag.remove();
      this.flags.delete(id);
    }
    /** How far each lane is taken. */
    const lanes = Array<number>(Math.max(1, Math.floor(heightPx / LANE_PX))).fill(-Infinity);
    for (const station of inBand) {
      const polePx = positionInBand(station.frequencyHz, band) * widthPx;
      const facesLeft = polePx + LABEL_PX > widthPx && polePx > widthPx / 2;
      const startPx = facesLeft ? polePx - LABEL_PX : polePx;
      const free = lanes.findIndex((endPx) => endPx <= startPx);
      const lane = free >= 0 ? free : lanes.indexOf(Math.min(...lanes));
      lanes[lane] = startPx + LABEL_PX + 2;
      const flag = this.flagOf(station);
      flag.classList.toggle("labkit-faces-left", facesLeft);
      Object.assign(flag.style, { left: `${polePx}px`, top: `${4 + lane * LANE_PX}px` });
    }
  }

  private flagOf({ id, frequencyHz, text, callSign, snrDb }: StationLabel): HTMLButtonElement {
    const flag = this.flags.get(id) ?? this.addFlag(id);
    const facts = [callSign, `${Math.round(frequencyHz)} Hz`, snrDb !== undefined && `SNR ${Math.round(snrDb)} dB`];
    flag.value = String(frequencyHz);
    flag.title = flag.ariaLabel = `${facts.filter(Boolean).join(", ")}: ${text}`;
    setText(flag.children[0] as HTMLElement, callSign ?? "");
    const [said, room] = [text.trim(), Math.max(2, CHARACTERS - (callSign?.length ?? 0))];
    setText(flag.children[1] as HTMLElement, said.length > room ? `…${said.slice(1 - room)}` : said);
    return flag;
  }

  private addFlag(id: number): HTMLButtonElement {
    const flag = element("button", { type: "button" }, element("b"), element("span"));
    flag.addEventListener("click", () => this.onChoose(Number(flag.value)));
    this.flags.set(id, flag);
    return this.root.appendChild(flag);
  }
}
