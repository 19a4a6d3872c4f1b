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
import { CloseUp, waveform } from "./waveform";

/** How far an arrow key seeks, as a fraction of the whole. */
const SEEK_STEP = 0.05;

function formatClock(seconds: number): string {
  const tenths = Math.round(10 * seconds);
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

/** A play button and a waveform to seek in. */
export class Player {
  readonly root: HTMLElement;
  private readonly audio = element("audio");
  private readonly toggle = button("play", "Play", () => this.playOrPause());
  private readonly clock = element("span", { class: "labkit-clock" });
  private readonly track: HTMLElement;
  private readonly closeUp: CloseUp | undefined;
  private loading: Promise<void> | undefined;
  private isClosed = false;
  private nextFrame = 0;

  /** @param load fetches the sound, which waits until someone wants to hear it. */
  constructor(
    private readonly sound: Sound,
    private readonly load: () => Promise<Blob>,
    private readonly attempt: (action: () => Promise<unknown>) => void,
  ) {
    const range = { "aria-valuemin": "0", "aria-valuemax": String(sound.seconds) };
    const slider = { class: "labkit-track", tabindex: "0", role: "slider", "aria-label": "Position", ...range };
    this.track = element(
      "div",
      slider,
      ...["labkit-ahead", "labkit-played"].map((name) => waveform(sound.outline, name)),
    );
    this.closeUp = sound.envelope === undefined ? undefined : new CloseUp(sound.envelope, sound.seconds);
    const waves = element("div", { class: "labkit-waves" }, ...(this.closeUp ? [this.closeUp.root] : []), this.track);
    this.root = element("div", { class: "labkit-player" }, this.toggle, waves, this.clock, this.audio);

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
    this.closeUp?.show(currentTime);
    // The four updates a second that a browser gives would make the close-up jump.
    cancelAnimationFrame(this.nextFrame);
    if (this.closeUp && !paused) this.nextFrame = requestAnimationFrame(() => this.showState());
  }
}
