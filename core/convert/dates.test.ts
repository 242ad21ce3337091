import fc from "fast-check";
import { expect, it } from "vitest";
import { TemporalValue } from "../contracts/values.js";
import { AMBIGUOUS, INEXACT, outcome, rejected, SEEDED, testCases, WRONG } from "./field.test-support.js";

const MAY_3 = "2026-05-03";
const stored = (text: string) => new TemporalValue(text);

testCases([
  [
    { type: "date" },
    [
      ...[
        "2026-05-03",
        " 2026/5/3 ",
        "2026. 05. 03.",
        "20260503",
        20260503,
        "3 May 2026",
        "3rd of May, 2026",
        "Sunday, May 3, 2026",
        "03-MAY-2026",
        "03May2026",
        "3. Mai 2026",
        "3 de mayo de 2026",
        "2026年5月3日",
        "2026-05-03 00:00:00",
        "Sun 03/05/2026",
        stored("2026-05-03T00:00:00.000"),
        new Date(MAY_3),
      ].map((value): [unknown, unknown] => [value, MAY_3]),
      ["13.05.2026", "2026-05-13"],
      ["5/13/2026", "2026-05-13"],
      ["05/05/2026", "2026-05-05"],
      ["2000-02-29", "2000-02-29"],
      ["0001-01-01", "0001-01-01"],
      ["03.05.2026", AMBIGUOUS],
      ["1900-02-29", WRONG],
      ["30 February 2026", WRONG],
      ["0000-01-01", WRONG],
      ["13/13/2026", WRONG],
      ["13/05/26", WRONG],
      ["3-May-26", WRONG],
      ["May 2026", WRONG],
      ["May 12026", WRONG],
      ["Monday, 3 May 2026", WRONG],
      [46145, WRONG],
      ["46145", WRONG],
      [{}, WRONG],
      [stored("10:15:00"), WRONG],
      [new Date(Number.NaN), WRONG],
      ["2026-05-03T10:15:00", INEXACT],
      ["2026-05-03T00:00:00+02:00", INEXACT],
      [new Date("2026-05-02T22:00:00Z"), INEXACT],
    ],
  ],
  [
    { type: "date" },
    [
      ["05/03/2026", MAY_3],
      [MAY_3, MAY_3],
      ["13/05/2026", WRONG],
    ],
    { dateOrder: "mdy" },
  ],
  [
    { type: "date" },
    [
      ["2026/05/03", MAY_3],
      ["03/05/2026", WRONG],
      ["26/05/03", WRONG],
    ],
    { dateOrder: "ymd" },
  ],
  [
    { type: "date", format: "%d/%m/%y" },
    [
      ["3/5/26", MAY_3],
      ["03/05/69", "1969-05-03"],
      [stored(MAY_3), MAY_3],
      [MAY_3, WRONG],
      ["30/02/26", WRONG],
    ],
    { dateOrder: "mdy" },
  ],
  [
    { type: "date", format: "fmt:%y%m%d" },
    [
      [260503, MAY_3],
      [45111, WRONG],
    ],
  ],
  [
    { type: "date", format: "%Y-%j" },
    [
      ["2026-123", MAY_3],
      ["2026-366", WRONG],
      ["2026-0", WRONG],
    ],
  ],
  [
    { type: "date", format: "%G-W%V-%u" },
    [
      ["2026-W18-7", MAY_3],
      ["2026-W01-1", "2025-12-29"],
      ["2020-W53-5", "2021-01-01"],
      ["2025-W53-1", WRONG],
    ],
  ],
  [
    { type: "date", format: "%Y %U %a" },
    [
      ["2026 18 Sun", MAY_3],
      ["2026 00 Thu", "2026-01-01"],
    ],
  ],
  [{ type: "date", format: "%Y %W %w" }, [["2026 17 0", MAY_3]]],
  [
    { type: "date", format: "%B %Y" },
    [
      ["may 2026", "2026-05-01"],
      ["Maybe 2026", WRONG],
    ],
  ],
  [{ type: "date", format: "any" }, [["3 May 2026", MAY_3]]],
  [
    { type: "time" },
    [
      ["9:05", "09:05:00"],
      ["12:00 AM", "00:00:00"],
      ["12:30 p.m.", "12:30:00"],
      ["9pm", "21:00:00"],
      ["10:15:30,250", "10:15:30.25"],
      ["10:15:30.123456789z", "10:15:30.123456789Z"],
      ["10:15 +0530", "10:15:00+05:30"],
      ["10:15 GMT-3", "10:15:00-03:00"],
      ["10:15+530", "10:15:00+05:30"],
      ["10", WRONG],
      [0.5, WRONG],
      ["24:00", WRONG],
      ["10:60", WRONG],
      ["23:59:60", WRONG],
      ["13:00 am", WRONG],
      ["10:15 CST", WRONG],
      ["10:15+15:00", WRONG],
      [stored("2026-05-03T10:15:00"), WRONG],
    ],
  ],
  [
    { type: "time", format: "%Hh%M" },
    [
      ["9h05", "09:05:00"],
      [stored("09:05:00"), "09:05:00"],
      ["09:05", WRONG],
    ],
  ],
  [
    { type: "datetime" },
    [
      ["2026-05-03T10:15:00", "2026-05-03T10:15:00"],
      ["2026-05-03 10:15:00.300-05", "2026-05-03T10:15:00.3-05:00"],
      ["20260503T101500Z", "2026-05-03T10:15:00Z"],
      ["Sun, 03 May 2026 10:15:00 GMT", "2026-05-03T10:15:00Z"],
      ["Sun May  3 10:15:00 2026", "2026-05-03T10:15:00"],
      ["May 3, 2026 at 1:15 PM", "2026-05-03T13:15:00"],
      ["2026-12-31T24:00:00", "2027-01-01T00:00:00"],
      [stored(MAY_3), "2026-05-03T00:00:00"],
      [new Date("2026-05-03T10:15:00.250+02:00"), "2026-05-03T08:15:00.25Z"],
      ["03/05/2026 10:15", AMBIGUOUS],
      ["2026-05-03T25:00:00", WRONG],
      [46145.5, WRONG],
      [1777803300, WRONG],
    ],
  ],
  [
    { type: "datetime", format: "%d %b %Y %I:%M:%S.%f %p %z" },
    [
      ["3 May 2026 01:15:00.5 pm +0200", "2026-05-03T13:15:00.5+02:00"],
      ["3 May 2026 13:15:00.5 pm +0200", WRONG],
    ],
  ],
  [
    { type: "datetime", timezone: "Europe/Oslo" },
    [
      ["2026-05-03 10:15:00.5", "2026-05-03T10:15:00.5+02:00"],
      ["2026-01-03", "2026-01-03T00:00:00+01:00"],
      ["2026-05-03T10:15:00Z", "2026-05-03T10:15:00Z"],
      ["2026-03-29T01:59:59", "2026-03-29T01:59:59+01:00"],
      ["2026-03-29T03:00:00", "2026-03-29T03:00:00+02:00"],
      ["2026-03-29T02:30:00", rejected("no-such-time")],
      ["2026-10-25T02:30:00", rejected("ambiguous-time")],
    ],
  ],
  [
    { type: "datetime", timezone: "Africa/Monrovia" },
    [
      ["1960-01-01T00:00:00", "1960-01-01T00:44:30Z"],
      ["2026-01-01T00:00:00", "2026-01-01T00:00:00+00:00"],
    ],
  ],
  [{ type: "datetime", timezone: "-03:30" }, [["2026-05-03T10:15:00", "2026-05-03T10:15:00-03:30"]]],
  [
    { type: "year" },
    [
      ["2026", 2026],
      [2026, 2026],
      ["0026", 26],
      ["26", WRONG],
      ["0000", WRONG],
      [2026.5, WRONG],
      ["20260", WRONG],
    ],
  ],
  [
    { type: "yearmonth" },
    [
      ["2026-05", "2026-05"],
      ["5/2026", "2026-05"],
      ["May 2026", "2026-05"],
      [stored("2026-05-01"), "2026-05"],
      [stored(MAY_3), WRONG],
      ["2026-13", WRONG],
      ["2026.1", WRONG],
      [2026.1, WRONG],
    ],
  ],
  [
    { type: "duration" },
    [
      ["P1Y2M3DT4H5M6.5S", "P1Y2M3DT4H5M6.5S"],
      ["-PT1H", "-PT1H"],
      ["P", WRONG],
      ["P1DT", WRONG],
      ["P1H", WRONG],
      ["1 day", WRONG],
    ],
  ],
]);

const instants = fc.date({ min: new Date("1000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });

const LOCALES = [
  ["en-US", "short", "mdy"],
  ["en-GB", "short", "dmy"],
  ["de", "short", "dmy"],
  ["nl", "short", "dmy"],
  ["sv", "short", "ymd"],
  ["ja", "short", "ymd"],
  ...["en-US", "en-GB", "de", "fr", "es", "it", "pt", "nl", "sv", "da", "nb"].map((locale) => [
    locale,
    "long",
    undefined,
  ]),
];

it("gives back any date as Intl writes it in many countries", () =>
  fc.assert(
    fc.asyncProperty(instants, fc.constantFrom(...LOCALES), async (instant, [locale, style, dateOrder]) => {
      const month = style === "long" ? "long" : "numeric";
      const text = instant.toLocaleDateString(locale, { year: "numeric", month, day: "numeric", timeZone: "UTC" });
      const iso = instant.toISOString().slice(0, 10);
      expect(await outcome({ type: "date" }, text, { dateOrder })).toBe(iso);
      expect([iso, AMBIGUOUS]).toContainEqual(await outcome({ type: "date" }, text));
    }),
    SEEDED,
  ));

it("gives back any instant from its usual spellings", () =>
  fc.assert(
    fc.asyncProperty(instants, async (instant) => {
      instant.setUTCMilliseconds(0);
      const american = `${instant.toLocaleString("en-US", { timeZone: "UTC" })} UTC`;
      for (const value of [instant, instant.toISOString(), instant.toUTCString(), american]) {
        expect(await outcome({ type: "datetime" }, value, { dateOrder: "mdy" })).toBe(
          instant.toISOString().replace(".000", ""),
        );
      }
    }),
    SEEDED,
  ));

it("finds the instant that a zone's clocks showed, unless they showed it twice", () => {
  const zones = fc.constantFrom("America/New_York", "Australia/Lord_Howe", "Pacific/Apia", "Asia/Kathmandu");
  return fc.assert(
    fc.asyncProperty(fc.integer({ min: -2e9, max: 2e9 }), zones, async (seconds, timezone) => {
      const clock = new Date(seconds * 1000).toLocaleString("sv", { timeZone: timezone });
      const cell = await outcome({ type: "datetime", timezone }, clock);
      expect([seconds * 1000, rejected("ambiguous-time")]).toContainEqual(
        typeof cell === "string" ? Date.parse(cell) : cell,
      );
    }),
    SEEDED,
  );
});
