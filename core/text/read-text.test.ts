import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { chooseEncoding, readText, readUtf8 } from "../plugin.js";

function sourceOf(bytes, chunkSize = 65_536) {
  const source = {
    size: bytes.length,
    passes: 0,
    slice: async (start, end) => bytes.subarray(start, end),
    async *chunks() {
      source.passes++;
      for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
    },
  };
  return source;
}

async function read(input, { encoding, declared, chunkSize } = {}) {
  const found = { text: "", warnings: [] };
  const context = {
    settings: { encoding },
    warn: (warning) => found.warnings.push(warning),
    detected: (_setting, name) => Object.assign(found, { name }),
  };
  const source = Buffer.isBuffer(input) ? sourceOf(input, chunkSize) : input;
  for await (const piece of readText(source, context, declared)) {
    expect(piece.isWellFormed()).toBe(true);
    found.text += piece;
  }
  if (Buffer.isBuffer(input) && !declared) await expectSameAsBytes(sourceOf(input, chunkSize), encoding, found.text);
  return found;
}

async function expectSameAsBytes(source, encoding, text) {
  let whole = "";
  for await (const piece of readUtf8(source, { settings: { encoding }, warn() {}, detected() {} })) {
    expect(!piece.includes("\n") || piece.at(-1) === 10).toBe(true);
    whole += piece.toString();
  }
  expect(whole).toBe(text);
}

const table = (names) => `id,name\n${names.map((name, index) => `${index + 1},${name}\n`).join("")}`;
const bytesOf = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const namesEncoding = { hint: expect.stringContaining("--encoding") };

describe("Unicode", () => {
  test("comes back the same in any form and any chunks", async () => {
    const form = fc.constantFrom("utf-8", "utf-16le", "utf-16be");
    const names = fc.array(fc.string({ unit: "grapheme", maxLength: 6 }), { maxLength: 4 });
    const property = fc.asyncProperty(
      names,
      form,
      fc.boolean(),
      fc.integer({ min: 1, max: 9 }),
      async (values, name, addBOM, chunkSize) => {
        const text = table(values);
        expect(await read(iconv.encode(text, name, { addBOM }), { chunkSize })).toEqual({ text, name, warnings: [] });
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test("UTF-16 without a mark is found in text that has hardly any ASCII", async () => {
    const text = "住所一覧表上下左右\n東京都千代田区一番町\n大阪府大阪市北区上本町\n";
    expect((await read(iconv.encode(text, "utf-16le"))).text).toBe(text);
  });

  test("a NUL does not make UTF-16", async () => {
    expect((await read(Buffer.from("a,b\n1,x\0y\n"))).name).toBe("utf-8");
  });

  test.each([
    ["UTF-8", Buffer.from("Zürich,é").subarray(0, -1)],
    ["UTF-16", iconv.encode("a,b\n1,2\n", "utf-16le", { addBOM: true }).subarray(0, -1)],
  ])("%s that ends in a character is cut short", async (_name, bytes) => {
    await expect(read(bytes)).rejects.toMatchObject({ code: "damaged-file" });
  });

  test("a large file that starts as UTF-8 is still checked to its last byte", async () => {
    const text = "Zürich,plain text\n".repeat(300_000);
    expect((await read(Buffer.from(`${text}\uFFFD`))).text === `${text}\uFFFD`).toBe(true);
    await expect(read(bytesOf(text, "Jos", [0xe9, 10]))).rejects.toMatchObject({
      code: "mixed-encoding",
      at: "line 300001",
    });
    await expect(read(bytesOf(text, [0xc3]))).rejects.toMatchObject({ code: "damaged-file" });
  });

  test("the decision is made once for a source", async () => {
    const source = sourceOf(Buffer.from("é"));
    await read(source);
    await read(source);
    expect(source.passes).toBe(3);
  });
});

describe("code pages", () => {
  const western = [
    "Zürich",
    "José",
    "Ísafjörður",
    "São Paulo",
    "Tromsø",
    "£5",
    "5 €",
    "20°C",
    "MÜNCHEN",
    "naïve",
    "Crème",
    "città",
    "España",
    "it’s",
    "Größe",
    "Åre",
    "é",
    "m²",
    "Straße",
  ];
  test.each([
    ...western.map((name) => ["windows-1252", [name]]),
    ["windows-1252", western],
    ["windows-1250", ["Łódź", "Gdańsk"]],
    ["windows-1250", ["Plzeň", "Děčín", "Přerov"]],
    ["windows-1250", ["Győr", "Hódmezővásárhely", "Gödöllő"]],
    ["iso-8859-2", ["Śląsk", "Elbląg", "Świnoujście"]],
    ["windows-1251", ["Москва"]],
    ["windows-1251", ["Київ", "Львів", "ОДЕСА"]],
    ["koi8-r", ["Москва", "Новосибирск"]],
    ["cp866", ["Москва", "Новосибирск"]],
    ["cp850", ["Köln", "München", "Gießen"]],
    ["macintosh", ["Genève", "Orléans", "Besançon"]],
    ["windows-1253", ["Αθήνα", "Θεσσαλονίκη"]],
    ["windows-1254", ["İstanbul", "Eskişehir", "Diyarbakır"]],
    ["shift_jis", ["東京", "さいたま"]],
    ["euc-jp", ["東京都", "さいたま市"]],
    ["gbk", ["北京", "上海"]],
    ["big5", ["台北市", "高雄市"]],
    ["euc-kr", ["서울", "부산"]],
  ])("%s is found from %j, and told", async (encoding, names) => {
    const { text, warnings } = await read(iconv.encode(table(names), encoding), { chunkSize: 3 });
    expect(text).toBe(table(names));
    expect(warnings).toEqual([{ code: "encoding-guessed", message: expect.stringContaining("--encoding") }]);
  });

  test("ISO-2022-JP is not taken for ASCII", async () => {
    expect((await read(Buffer.from("a\n\x1b$BEl5~\x1b(B\n"))).text).toBe("a\n東京\n");
  });

  test("the very last byte counts", async () => {
    const text = `${"plain,text\n".repeat(50_000)}café`;
    expect((await read(iconv.encode(text, "windows-1252"))).text).toBe(text);
  });

  test("a toss-up is refused", async () => {
    await expect(read(iconv.encode(table(["Győr"]), "windows-1250"))).rejects.toMatchObject({
      code: "ambiguous-encoding",
      ...namesEncoding,
    });
  });

  test("one invalid byte does not turn a file into another code page", async () => {
    const bytes = bytesOf(
      iconv.encode(table([...western, ...western.map((name) => name.toUpperCase())]), "win1252"),
      "0,x",
      [0x81, 10],
    );
    await expect(read(bytes)).rejects.toMatchObject({ code: "wrong-encoding", at: "line 40" });
  });

  test.each([
    ["one stray byte", bytesOf(table(["Zoë", "Müller", "Jos"]).trimEnd(), [0xe9, 10])],
    ["one word of UTF-8", bytesOf(iconv.encode(table(["José", "Müller", "Genève"]), "latin1"), "4,Zoë\n")],
    ["two code pages", bytesOf(iconv.encode(table(western), "win1252"), iconv.encode("0,Новосибирск\n", "win1251"))],
    ["Cyrillic in both", bytesOf(iconv.encode(table(["Москва", "Казань"]), "win1251"), "3,Самара\n")],
  ])("a mixed file is refused: %s", async (_name, bytes) => {
    await expect(read(bytes)).rejects.toMatchObject({ code: "mixed-encoding", ...namesEncoding });
  });

  test("chooseEncoding decodes single values", async () => {
    const bytes = iconv.encode("Москва   Казань   ", "cp866");
    const encoding = await chooseEncoding(sourceOf(bytes).chunks, { settings: {}, warn() {}, detected() {} });
    expect(encoding.decode(bytes.subarray(0, 6))).toBe("Москва");
  });
});

describe("a named encoding", () => {
  const russian = table(["Москва", "Казань"]);
  const cyrillic = iconv.encode(russian, "win1251");

  test("is followed without a word when it fits", async () => {
    expect(await read(cyrillic, { encoding: "CP1251" })).toEqual({ text: russian, name: "windows-1251", warnings: [] });
    expect((await read(cyrillic, { declared: "windows-1251" })).warnings).toEqual([]);
  });

  test.each([
    [cyrillic, "utf-8"],
    [cyrillic, "utf-16le"],
    [iconv.encode("a\né\n", "latin1"), "shift_jis"],
    [iconv.encode(russian, "utf-16le", { addBOM: true }), "windows-1251"],
  ])("is refused when the bytes cannot be in it (%#)", async (bytes, encoding) => {
    await expect(read(bytes, { encoding })).rejects.toMatchObject({ code: "wrong-encoding", ...namesEncoding });
  });

  test.each([[cyrillic], [Buffer.from("Zürich")]])("is doubted when another fits far better (%#)", async (bytes) => {
    expect((await read(bytes, { encoding: "latin1" })).warnings).toMatchObject([{ code: "encoding-conflict" }]);
  });

  test.each([
    [Buffer.from(russian), "iso-8859-1"],
    [cyrillic, "iso-8859-1"],
    [cyrillic, "utf-8"],
  ])("is overruled when a file declares it falsely (%#)", async (bytes, declared) => {
    const { text, warnings } = await read(bytes, { declared });
    expect([text, warnings.length]).toEqual([russian, 1]);
  });

  test("must exist", async () => {
    await expect(read(cyrillic, { encoding: "klingon" })).rejects.toMatchObject({ code: "bad-option" });
  });
});

test("words in capitals are not taken for another code page's small letters", async () => {
  const text = table(["РЕСПУБЛИКА ФИЛИППИНЫ", "ГОНДУРАС"]);
  for (const name of ["windows-1251", "koi8-u", "cp866"]) {
    expect(await read(iconv.encode(text, name))).toMatchObject({ text, name });
  }
});
