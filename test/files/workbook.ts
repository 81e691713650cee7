import { strToU8, zipSync } from 'fflate';

const MAIN = 'http://schemas.openxmlformats.org/spreadsheetml/2006/main';
const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const PACKAGE = 'http://schemas.openxmlformats.org/package/2006';
const CONTENT = 'application/vnd.openxmlformats-officedocument.spreadsheetml';

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

function cellXml(cell, reference) {
  if (cell === undefined) return '';
  if (typeof cell === 'string') return `<c r="${reference}" t="inlineStr"><is><t>${escaped(cell)}</t></is></c>`;
  if (typeof cell === 'boolean') return `<c r="${reference}" t="b"><v>${Number(cell)}</v></c>`;
  if (cell.xml) return cell.xml;
  const style = cell.date ? ' s="1"' : cell.percent ? ' s="2"' : cell.padded ? ' s="3"' : '';
  return `<c r="${reference}"${style}><v>${cell.date ?? cell.percent ?? cell.padded ?? cell.digits ?? cell}</v></c>`;
}

function sheetXml({ rows, after = '' }) {
  if (!rows) return `<chartsheet xmlns="${MAIN}"/>`;
  const rowXml = (cells, row) =>
    `<row r="${row + 1}">${cells.map((cell, column) => cellXml(cell, String.fromCharCode(65 + column) + (row + 1))).join('')}</row>`;
  return `<worksheet xmlns="${MAIN}"><sheetData>${rows.map(rowXml).join('')}</sheetData>${after}</worksheet>`;
}

/**
 * A minimal xlsx. A sheet is its rows, or `{ rows, state, date1904, after }`, or a chart if it has no rows. A cell is
 * text, a number, a flag, `{ date: serial }`, `{ percent }`, `{ padded }` to show as T000001, `{ digits }` as Excel would store them, or its own `{ xml }`.
 */
export function workbook(...given) {
  const sheets = given
    .map((sheet) => (Array.isArray(sheet) ? { rows: sheet } : sheet))
    .map((sheet, index) => ({ ...sheet, n: index + 1, kind: sheet.rows ? 'worksheet' : 'chartsheet' }));
  const each = (xmlOf) => sheets.map(xmlOf).join('');
  const files = {
    '[Content_Types].xml': `<Types xmlns="${PACKAGE}/content-types"><Override PartName="/xl/workbook.xml" ContentType="${CONTENT}.sheet.main+xml"/><Override PartName="/xl/styles.xml" ContentType="${CONTENT}.styles+xml"/></Types>`,
    'xl/workbook.xml': `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}"><workbookPr date1904="${sheets[0].date1904 ?? 0}"/><sheets>${each(({ n, state = 'visible' }) => `<sheet name="S${n}" sheetId="${n}" state="${state}" r:id="r${n}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships xmlns="${PACKAGE}/relationships">${each(({ n, kind }) => `<Relationship Id="r${n}" Type="${RELATIONS}/${kind}" Target="${kind}s/sheet${n}.xml"/>`)}<Relationship Id="s" Type="${RELATIONS}/styles" Target="styles.xml"/></Relationships>`,
    'xl/styles.xml': `<styleSheet xmlns="${MAIN}"><numFmts count="1"><numFmt numFmtId="164" formatCode="&quot;T&quot;000000"/></numFmts><cellXfs count="4"><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="10"/><xf numFmtId="164"/></cellXfs></styleSheet>`,
    ...Object.fromEntries(sheets.map((sheet) => [`xl/${sheet.kind}s/sheet${sheet.n}.xml`, sheetXml(sheet)])),
  };
  return zipSync(Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, new Uint8Array(strToU8(xml))])));
}
