import { formatBytes } from "../../src/base/format";
import type { MediaFrame, Piece, PieceRequest } from "../../src/display/media/file";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import { defineWidgetView, type Shell } from "../../src/runtime/dashboard/widget/define";
import { button, download, element, setText } from "../../src/runtime/dashboard/widget/dom";
import type { Received } from "../../src/runtime/dashboard/widget/link";
import type spec from "./spec";
import { loadPicture } from "./widget/picture";
import { Player } from "./widget/player";
import style from "./widget/style.css";

const INTERVAL_MS = 100;

class MediaView {
  private frame: Received<MediaFrame> | undefined;
  private player: Player | undefined;
  private readonly stage = element("div", { class: "labkit-stage" });
  private readonly saveButton = button("download", "Download", () => this.shell.attempt(() => this.save()));

  constructor(private readonly shell: Shell<SettingsOf<typeof spec>>) {
    const { settings, root, toolbar, signal, link } = shell;
    this.stage.classList.toggle("labkit-sized", Boolean(settings.height));
    root.append(this.stage);
    toolbar.append(this.saveButton);
    signal.addEventListener("abort", () => this.player?.close());
    link.follow<MediaFrame>({
      request: () => ({}),
      show: (frame) => shell.attempt(() => this.show(frame)),
      intervalMs: () => INTERVAL_MS,
      inBackground: settings.autoplay,
    });
  }

  private async show(frame: Received<MediaFrame>): Promise<void> {
    const { settings, caption, attempt, tell } = this.shell;
    const isNews = this.frame !== undefined;
    const { shown, revision, data } = (this.frame = frame);
    this.player?.close();
    this.saveButton.disabled = !shown;
    setText(caption, shown ? `${shown.name} · ${formatBytes(shown.size)}` : "");
    if (!shown) return this.stage.replaceChildren(element("div", { class: "labkit-empty" }, "Nothing to show yet"));

    const { content, name } = shown;
    if (content.kind === "sound") {
      const load = async (): Promise<Blob> => new Blob(await this.fetch(revision, true), { type: content.type });
      this.player = new Player(content.sound, load, attempt);
      this.stage.replaceChildren(this.player.root);
      caption.append(` · ${content.sound.sampleRateHz} Hz`);
      // What was there before the page opened is not played unasked.
      if (settings.autoplay && isNews) await this.player.play();
    } else if (content.kind === "image") {
      // The old picture stays until the new one is ready, so that a series of them does not flicker.
      const image = await loadPicture(data ?? new ArrayBuffer(0), content.type, name);
      if (this.frame === frame) this.stage.replaceChildren(...(image ? [image] : []));
      if (!image) tell("The picture is damaged, so it cannot be shown.");
    } else {
      this.stage.replaceChildren(element("pre", { tabindex: "0", role: "region", "aria-label": name }, content.text));
      if (content.isCut) tell("This is only the start. Download the file to get all of it.");
    }
  }

  private async fetch(revision: number, toPlay: boolean): Promise<ArrayBuffer[]> {
    const pieces: ArrayBuffer[] = [];
    for (let offset = 0, size = 1; offset < size;) {
      const piece = await this.shell.link.ask<Piece>("piece", { revision, toPlay, offset } satisfies PieceRequest);
      pieces.push(piece.data);
      offset += piece.data.byteLength;
      size = piece.size;
    }
    return pieces;
  }

  private async save(): Promise<void> {
    if (!this.frame?.shown) return;
    const { revision, shown, data } = this.frame;
    download(shown.name, data ? [data] : await this.fetch(revision, false));
  }
}

defineWidgetView<SettingsOf<typeof spec>>("ui-lab-media", style, (shell) => new MediaView(shell));
