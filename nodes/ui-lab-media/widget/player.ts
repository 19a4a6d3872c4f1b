import type { Sound } from "../../../src/display/media/sound";
import {
  button,
  clamp,
  element,
  fractionAcross,
  labelButton,
  onKeys,
  setText,
} from "../../../src/runtime/dashboard/widget/dom";

const SVG = "http://www.w3.org/2000/svg";
/** How far an arrow key seeks, as a fraction of the whole. */
const SEEK_STEP = 0.05;

function formatClock(seconds: number): string {
  const tenths = Math.round(10 * seconds);
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

/** The outline as a shape that stretches to any size. */
function waveform({ outline }: Sound, className: string): SVGElement {
  const columns = outline.length / 2;
  const edge = (side: number): string[] =>
    Array.from(
      { length: columns },
      (_, at) => `${(at * columns) / Math.max(1, columns - 1)},${-outline[2 * at + side]}`,
    );
  const shape = document.createElementNS(SVG, "polygon");
  shape.setAttribute("points", [...edge(1), ...edge(0).reverse()].join(" "));
  const picture = document.createElementNS(SVG, "svg");
  picture.setAttribute("viewBox", `0 -130 ${columns} 260`);
  picture.setAttribute("preserveAspectRatio", "none");
  picture.setAttribute("class", className);
  picture.append(shape);
  return picture;
}

/** A play button and a waveform to seek in. */
export class Player {
  readonly root: HTMLElement;
  private readonly audio = element("audio");
  private readonly toggle = button("play", "Play", () => this.playOrPause());
  private readonly clock = element("span", { class: "labkit-clock" });
  private readonly track: HTMLElement;
  private loading: Promise<void> | undefined;
  private isClosed = false;

  /** @param load fetches the sound, which waits until someone wants to hear it. */
  constructor(
    private readonly sound: Sound,
    private readonly load: () => Promise<Blob>,
    private readonly attempt: (action: () => Promise<unknown>) => void,
  ) {
    const range = { "aria-valuemin": "0", "aria-valuemax": String(sound.seconds) };
    const slider = { class: "labkit-track", tabindex: "0", role: "slider", "aria-label": "Position", ...range };
    this.track = element("div", slider, waveform(sound, "labkit-ahead"), waveform(sound, "labkit-played"));
    this.root = element("div", { class: "labkit-player" }, this.toggle, this.track, this.clock, this.audio);

    const position = (): number => this.audio.currentTime / sound.seconds;
    this.track.addEventListener("click", (event) => this.seek(fractionAcross(this.track, event)));
    onKeys(this.track, {
      ArrowLeft: () => this.seek(position() - SEEK_STEP),
      ArrowRight: () => this.seek(position() + SEEK_STEP),
      Home: () => this.seek(0),
      End: () => this.seek(1),
      " ": () => this.playOrPause(),
    });
    for (const event of ["play", "pause", "timeupdate"]) this.audio.addEventListener(event, () => this.showState());
    this.showState();
  }

  async play(): Promise<void> {
    this.loading ??= this.load().then(
      (blob) => {
        if (!this.isClosed) this.audio.src = URL.createObjectURL(blob);
      },
      (error: unknown) => {
        this.loading = undefined;
        throw error;
      },
    );
    await this.loading;
    if (this.isClosed) return;
    await this.audio.play().catch(({ name }: DOMException) => {
      if (name === "NotAllowedError") throw new Error("The browser wants a click before it plays. Press Play.");
      // An AbortError only says that the user paused first.
      if (name !== "AbortError") throw new Error("This browser cannot play the file. Download it instead.");
    });
  }

  close(): void {
    this.isClosed = true;
    this.audio.pause();
    URL.revokeObjectURL(this.audio.src);
  }

  private playOrPause(): void {
    if (this.audio.paused) this.attempt(() => this.play());
    else this.audio.pause();
  }

  private seek(fraction: number): void {
    this.audio.currentTime = clamp(fraction, 0, 1) * this.sound.seconds;
    this.showState();
  }

  private showState(): void {
    const { paused, currentTime } = this.audio;
    labelButton(this.toggle, paused ? "play" : "pause", paused ? "Play" : "Pause");
    setText(this.clock, formatClock(paused && currentTime === 0 ? this.sound.seconds : currentTime));
    this.track.style.setProperty("--labkit-played", `${(100 * currentTime) / this.sound.seconds}%`);
    this.track.ariaValueNow = String(currentTime);
    this.track.ariaValueText = formatClock(currentTime);
  }
}
