import { expect, test } from "vitest";
import { TemporalValue } from "#core";
import { readWith } from "../../../test/support/reading.js";
import { plugins } from "./plugin.js";

const read = (body, setup) => readWith(plugins[0], `<gpx version="1.1">${body}</gpx>`, setup);

test("a waypoint's values, links and extensions are columns", async () => {
  const { records } =
    await read(`<wpt lat="2" lon="1"><ele>012.50</ele><time>2026-05-03T10:15:00Z</time><name>007</name>
    <link href="a?b&amp;c"><text>t</text></link><extensions><g:Wrap><g:hr>88</g:hr></g:Wrap></extensions></wpt>`);
  expect(records).toStrictEqual([
    {
      ele: 12.5,
      time: new TemporalValue("2026-05-03T10:15:00Z"),
      name: "007",
      link1_href: "a?b&c",
      link1_text: "t",
      hr: "88",
      geometry: { type: "Point", coordinates: [1, 2] },
    },
  ]);
});

test("only the layers that hold something are parts", async () => {
  const segment = '<trkseg><trkpt lat="2" lon="1"/></trkseg>';
  const found = await read(`<trk><name>t</name>${segment}${segment}</trk>`, { part: 2 });
  expect(found.parts.map(({ name }) => name)).toEqual(["tracks", "track_points"]);
  expect(found.records.map(({ track_seg_id }) => track_seg_id)).toEqual([0, 1]);
});

test.each(['lat="2"', 'lat="" lon="1"', 'lat="2,5" lon="1"'])("a point with %s is rejected", async (attributes) => {
  expect(await read(`<wpt ${attributes}/>`)).toMatchObject({ records: [], unreadable: [{ code: "bad-geometry" }] });
});

test("other XML is refused", async () => {
  await expect(readWith(plugins[0], "<places/>")).rejects.toMatchObject({ code: "unsupported-file" });
});
