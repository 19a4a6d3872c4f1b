import { colourAt, hexColour } from "../../src/base/colour-map";
import type { FrequencyBand } from "../../src/display/waterfall/spectrogram";
import type { WaterfallFrame, WaterfallRequest } from "../../src/display/waterfall/rows";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import { defineWidgetView, type Shell } from "../../src/runtime/dashboard/widget/define";
import {
  button,
  clamp,
  element,
  fractionAcross,
  labelButton,
  onKeys,
  onResize,
  setText,
} from "../../src/runtime/dashboard/widget/dom";
import type { Received } from "../../src/runtime/dashboard/widget/link";
import type spec from "./spec";
import { positionInBand, roundStep, roundTo, ticks } from "./widget/axis";
import { Labels } from "./widget/labels";
import { Painter } from "./widget/painter";
import style from "./widget/style.css";

const KEYS = "Arrows move the cursor, further with Shift. Enter tunes, Delete lets go, Space pauses.";
const INTERVAL_MS = 60;

class WaterfallView {
  private frame: Received<WaterfallFrame> | undefined;
  private size = { width: 1, height: 1 };
  private cursorHz: number | undefined;
  private isPaused = false;
  private axisKey = "";
  private readonly painter: Painter;
  private readonly labels = new Labels((frequencyHz) => this.tune(frequencyHz));
  private readonly axis = element("div", { class: "labkit-axis", "aria-hidden": "true" });
  private readonly cursor = element("div", { class: "labkit-cursor", hidden: "" });
  private readonly marker = element("div", { class: "labkit-tuned", hidden: "" });
  private readonly empty = element("div", { class: "labkit-empty" }, "Waiting for audio");
  private readonly key = [element("span"), element("i"), element("span")];
  private readonly spoken = element("div", { class: "labkit-spoken", "aria-live": "polite" });
  private readonly pauseButton = button("pause", "Pause", () => this.togglePause());
  private readonly releaseButton = button("arrow-expand-horizontal", "Listen to the whole band", () => this.tune(null));

  constructor(private readonly shell: Shell<SettingsOf<typeof spec>>) {
    const { settings, root, toolbar, signal } = shell;
    const { canvas } = (this.painter = new Painter(settings.colourMap));
    const stops = Array.from({ length: 9 }, (_, at) => hexColour(colourAt(at / 8, settings.colourMap)));
    this.key[1].style.background = `linear-gradient(to right, ${stops.join()})`;
    const name = `${settings.label ?? "Waterfall"}. ${KEYS}`;
    const attributes = { class: "labkit-fall", tabindex: "0", role: "application", "aria-label": name };
    const host = element("div", attributes, canvas, this.empty, this.marker, this.cursor, this.labels.root);
    toolbar.append(element("span", { class: "labkit-key" }, ...this.key), this.releaseButton, this.pauseButton);
    root.append(this.axis, host, this.spoken);

    onResize(host, signal, (width, height) => {
      this.size = { width, height };
      this.annotate();
      if (!this.isPaused) this.follow();
    });
    canvas.addEventListener("pointermove", (event) => this.point(this.frequencyAt(fractionAcross(canvas, event))));
    canvas.addEventListener("pointerleave", () => this.point(undefined));
    canvas.addEventListener("click", (event) => this.tune(this.frequencyAt(fractionAcross(canvas, event))));
    host.addEventListener("blur", () => this.point(undefined));
    onKeys(host, {
      ArrowLeft: () => this.stepCursor(-1),
      ArrowRight: () => this.stepCursor(1),
      "Shift+ArrowLeft": () => this.stepCursor(-10),
      "Shift+ArrowRight": () => this.stepCursor(10),
      Enter: () => this.tune(this.cursorHz),
      Delete: () => this.tune(null),
      " ": () => this.togglePause(),
      Escape: () => this.point(undefined),
    });
  }

  private follow(): void {
    const columns = Math.round(this.size.width * devicePixelRatio);
    let have: WaterfallRequest["have"];
    this.shell.link.follow<WaterfallFrame>({
      request: (): WaterfallRequest => ({ columns, have }),
      show: (frame) => {
        this.painter.paint(frame, frame.epoch !== have?.epoch);
        have = { epoch: frame.epoch, rowCount: frame.rowCount };
        this.frame = frame;
        this.annotate();
      },
      intervalMs: () => INTERVAL_MS,
    });
  }

  /** Brings all that lies around and over the picture up to date. */
  private annotate(): void {
    const { band, levels, stations = [], tunedHz } = this.frame ?? {};
    const { width, height } = this.size;
    this.empty.hidden = band !== undefined;
    this.releaseButton.disabled = tunedHz === undefined;
    this.key[1].hidden = !band;
    setText(this.key[0], band && levels ? String(levels.lowDb) : "");
    setText(this.key[2], band && levels ? `${levels.highDb} dB` : "");
    const axisKey = JSON.stringify([band, width]);
    if (axisKey !== this.axisKey) this.axis.replaceChildren(...(band ? ticks(band, width) : []));
    this.axisKey = axisKey;
    this.labels.show(band ? stations : [], band ?? { fromHz: 0, toHz: 0 }, width, height);
    this.place(this.marker, tunedHz, band);
    this.point(this.cursorHz);
  }

  private place(line: HTMLElement, frequencyHz: number | undefined, band: FrequencyBand | undefined): void {
    const fraction = band && frequencyHz !== undefined ? positionInBand(frequencyHz, band) : -1;
    line.hidden = fraction < 0 || fraction > 1;
    line.style.left = `${100 * fraction}%`;
  }

  /** The frequency at a place across the picture, with no more digits than can be pointed at. */
  private frequencyAt(fraction: number): number | undefined {
    const band = this.frame?.band;
    if (!band) return undefined;
    const spanHz = band.toHz - band.fromHz;
    return roundTo(band.fromHz + fraction * spanHz, 10 ** Math.floor(Math.log10(spanHz / 1000)));
  }

  private point(frequencyHz: number | undefined): void {
    const { band, tunedHz } = this.frame ?? {};
    this.place(this.cursor, (this.cursorHz = frequencyHz), band);
    const tuned = tunedHz === undefined ? "" : `Tuned to ${roundTo(tunedHz, 0.01)} Hz`;
    setText(this.shell.caption, frequencyHz !== undefined ? `${frequencyHz} Hz` : this.isPaused ? "Paused" : tuned);
  }

  private stepCursor(steps: number): void {
    const { band, tunedHz } = this.frame ?? {};
    if (!band) return;
    const stepHz = roundStep((band.toHz - band.fromHz) / 1000);
    const startHz = this.cursorHz ?? tunedHz ?? (band.fromHz + band.toHz) / 2;
    this.point(clamp(roundTo(startHz + steps * stepHz, stepHz), band.fromHz, band.toHz));
    setText(this.spoken, this.shell.caption.innerText);
  }

  /** Null stands for the whole band. */
  private tune(frequency: number | null | undefined): void {
    if (frequency === undefined) return;
    // A paused picture gets no frame that would move the marker.
    if (this.frame) this.frame.tunedHz = frequency ?? undefined;
    this.annotate();
    this.shell.attempt(() => this.shell.link.ask("tune", { frequency }));
  }

  private togglePause(): void {
    this.isPaused = !this.isPaused;
    labelButton(this.pauseButton, this.isPaused ? "play" : "pause", this.isPaused ? "Resume" : "Pause");
    if (this.isPaused) this.shell.link.stop();
    else this.follow();
    this.annotate();
  }
}

defineWidgetView<SettingsOf<typeof spec>>("ui-lab-waterfall", style, (shell) => new WaterfallView(shell));
