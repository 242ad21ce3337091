import { expect, test } from "vitest";
import { readWith } from "../../../test/support/reading.js";
import { plugins } from "./plugin.js";

const read = (text) => readWith(plugins[0], text);

const XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"';
const WELL = `<xs:element name="Well"><xs:complexType><xs:sequence>
  <xs:element name="Well_x0020_No"><xs:simpleType><xs:restriction base="xs:string"><xs:maxLength value="9"/>
  </xs:restriction></xs:simpleType></xs:element><xs:element name="depth" type="xs:double"/>
  </xs:sequence></xs:complexType></xs:element>`;
const DATA_SET = `<xs:schema ${XS}><xs:element name="Set"><xs:complexType><xs:choice>${WELL}</xs:choice>
  </xs:complexType></xs:element></xs:schema>`;
const ACCESS = `<xs:schema ${XS}><xs:element name="dataroot"><xs:complexType><xs:sequence><xs:element ref="Well"/>
  </xs:sequence><xs:attribute name="generated" type="xs:dateTime"/></xs:complexType></xs:element>${WELL}</xs:schema>`;
const ROWSET = `<s:Schema xmlns:s="uuid:BDC6E3F0-6DA3-11d1-A2A3-00AA00C14882"><s:ElementType name="row">
  <s:AttributeType name="c0" rs:name="Well No"><s:datatype dt:type="string" dt:maxLength="9"/></s:AttributeType>
  <s:AttributeType name="depth"><s:datatype dt:type="float" dt:maxLength="8" rs:precision="15"/></s:AttributeType>
  <s:extends type="rs:rowbase"/></s:ElementType></s:Schema>`;
const ROW = "<Well><Well_x0020_No>1.10</Well_x0020_No><depth>8</depth></Well>";

const EXPORTS = {
  "ADO.NET": (count) => `<Set>${DATA_SET}${ROW.repeat(count)}</Set>`,
  DiffGram: (count) => `<Result>${DATA_SET}<d:diffgram><Set>${ROW.repeat(count)}</Set></d:diffgram></Result>`,
  Access: (count) => `<root>${ACCESS}<dataroot>${ROW.repeat(count)}</dataroot></root>`,
  ADO: (count) => `<xml>${ROWSET}<rs:data>${'<z:row c0="1.10" depth="8"/>'.repeat(count)}</rs:data></xml>`,
};

test.each(Object.keys(EXPORTS))("an export from %s gives its records, however few", async (program) => {
  for (const count of [0, 1, 3]) {
    const { columns, records, types, warnings } = await read(EXPORTS[program](count));
    expect({ columns, warnings }).toEqual({ columns: ["Well No", "depth"], warnings: [] });
    expect(records).toEqual(Array(count).fill({ "Well No": "1.10", depth: "8" }));
    expect([...types.values()]).toEqual([{ type: "string", maxLength: 9 }, { type: "number" }]);
  }
});

test("without a schema, only the codes of Latin characters are decoded", async () => {
  const { columns } = await read('<rows><row a_x0020_b="1" size_x1024_y768="2"/></rows>');
  expect(columns).toEqual(["a b", "size_x1024_y768"]);
});
