import { basename } from "node:path";
import type { Progress } from "#library";
import { CLEAR_LINE, count, isTerminal, printable, shorten } from "./output.js";

const QUIET_MS = 700;
const REDRAW_MS = 100;
const BAR_WIDTH = 20;

/** One line on a terminal, for work that turns out to be long. Elsewhere it draws nothing. */
export class ProgressBar {
  #nextDraw = performance.now() + QUIET_MS;
  /** Where the present pass over a file began. */
  #pass = { time: performance.now(), read: 0, fraction: 0, file: "" };

  update({ file, read, fraction }: Progress): void {
    if (!isTerminal()) return;
    const time = performance.now();
    const pass = this.#pass;
    const wentBack = fraction !== undefined && fraction < pass.fraction / 2;
    this.#pass =
      file !== pass.file || wentBack ? { time, read, fraction: 0, file } : { ...pass, fraction: fraction ?? 0 };
    if (time < this.#nextDraw || time === this.#pass.time) return;
    this.#nextDraw = time + REDRAW_MS;

    const seconds = (time - this.#pass.time) / 1000;
    const rate = Math.round((read - this.#pass.read) / seconds);
    const words = [
      fraction !== undefined && bar(fraction),
      read === 0 ? "reading ahead" : `${count(read)} rows  ${count(rate)}/s`,
      fraction && `${duration((seconds * (1 - fraction)) / fraction)} left`,
      printable(basename(file)),
    ];
    process.stderr.write(CLEAR_LINE + shorten(words.filter(Boolean).join("  "), (process.stderr.columns || 80) - 1));
  }

  clear(): void {
    if (isTerminal()) process.stderr.write(CLEAR_LINE);
  }
}

function bar(fraction: number): string {
  const filled = Math.round(fraction * BAR_WIDTH);
  return `${"█".repeat(filled).padEnd(BAR_WIDTH, "░")} ${String(Math.floor(fraction * 100)).padStart(3)}%`;
}

function duration(seconds: number): string {
  return seconds < 90 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
}
