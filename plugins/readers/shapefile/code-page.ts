import type { Source } from "#core";

/** The language driver numbers that stand for each code page. 0x57, the system's own, says nothing. */
const LANGUAGE_DRIVERS: Readonly<Record<string, readonly number[]>> = {
  cp437: [0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b],
  cp737: [0x6a, 0x86],
  cp850: [0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37],
  cp852: [0x1f, 0x22, 0x23, 0x40, 0x64, 0x87],
  cp857: [0x6b, 0x88],
  cp860: [0x24],
  cp861: [0x67],
  cp863: [0x1c, 0x6c],
  cp865: [0x08, 0x17, 0x66],
  cp866: [0x26, 0x65],
  cp874: [0x50, 0x7c],
  cp932: [0x13, 0x7b],
  cp936: [0x4d, 0x7a],
  cp949: [0x4e, 0x79],
  cp950: [0x4f, 0x78],
  cp1250: [0xc8],
  cp1251: [0xc9],
  cp1252: [0x03, 0x58, 0x59],
  cp1253: [0xcb],
  cp1254: [0xca],
  cp1255: [0x7d],
  cp1256: [0x7e],
  cp1257: [0xcc],
  macintosh: [0x04],
  maccyrillic: [0x96],
  maccenteuro: [0x97],
  macgreek: [0x98],
};

/** The encoding that a table's .cpg file (or GeoServer's .cst) names, or else its header. */
export async function declaredEncoding(table: Source, languageDriver: number): Promise<string | undefined> {
  const sidecar = (await table.sibling(".cpg")) ?? (await table.sibling(".cst"));
  const cpg = await sidecar?.slice(0, 100);
  const [line = ""] =
    cpg
      ?.toString()
      .trim()
      .split(/[\r\n\0]/) ?? [];
  const driver = /^LDID\/(\d+)$/i.exec(line)?.[1];
  if (driver === undefined && !/^(system|ansi|oem|)$/i.test(line)) return encodingOfCpg(line);
  const number = driver === undefined ? languageDriver : Number(driver);
  return Object.keys(LANGUAGE_DRIVERS).find((name) => LANGUAGE_DRIVERS[name]?.includes(number));
}

/** Esri writes `1251`, `ANSI 1251`, `OEM 866` and `88592`. */
function encodingOfCpg(line: string): string {
  const iso = /^(?:ISO)?[ _-]?8859[ _-]?(\d+)$/i.exec(line)?.[1];
  if (iso !== undefined) return `iso-8859-${iso}`;
  const page = /^(?:ANSI|OEM)? ?(\d+)$/i.exec(line)?.[1];
  if (page === undefined) return line;
  return page === "65001" ? "utf-8" : `cp${page}`;
}
