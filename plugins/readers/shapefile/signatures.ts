const FILE_CODE = 9994;

/** dBASE III to V, FoxBASE and FoxPro, with and without memos. */
const DBF_VERSIONS = [0x02, 0x03, 0x05, 0x30, 0x31, 0x32, 0x43, 0x63, 0x83, 0x8b, 0x8e, 0xcb, 0xf5, 0xfb];

/** True of a .shx too, which has the same header. */
export function looksLikeShp(head: Buffer): boolean {
  return head.length >= 4 && head.readInt32BE(0) === FILE_CODE;
}

/** The format has no magic number: this goes by the version, the date, and the first field's type letter. */
export function looksLikeDbf(head: Buffer): boolean {
  const [version = 0, , month = 0, day = 0] = head;
  if (head.length < 64 || !DBF_VERSIONS.includes(version) || month > 12 || day > 31) return false;
  return head.readUInt16LE(8) > 64 && /[A-Z]/.test(head.toString("latin1", 43, 44));
}
