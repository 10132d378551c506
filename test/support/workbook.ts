// Builds small workbooks, part by part, so that a test can write any part its own way.

import { zipOf } from './zip.js';

/** A number, an inline string, or a cell's own XML. */
export type Cell = number | string | null | { xml: string };

export interface TestSheet {
  name: string;
  rows?: Cell[][];
  state?: string;
  kind?: string;
}

const OFFICE = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';

const escaped = (text: string) => text.replace(/[&<"]/g, (character) => `&#${character.charCodeAt(0)};`);

function cellXml(cell: Cell): string {
  if (cell === null) return '<c/>';
  if (typeof cell === 'object') return cell.xml;
  return typeof cell === 'number' ? `<c><v>${cell}</v></c>` : `<c t="inlineStr"><is><t>${escaped(cell)}</t></is></c>`;
}

function relationshipsXml(relationships: string[][]): string {
  const each = relationships.map(
    ([kind, target], index) => `<Relationship Id="rId${index}" Type="${OFFICE}/${kind}" Target="${target}"/>`,
  );
  return `<Relationships>${each.join('')}</Relationships>`;
}

/** `formats` are the styles from 1 on, each a built-in format's id or a format's code. */
export function workbookParts(sheets: TestSheet[], formats: (number | string)[] = []): Record<string, string> {
  const listed = sheets.map(
    ({ name, state = 'visible' }, index) => `<sheet name="${escaped(name)}" state="${state}" r:id="rId${index}"/>`,
  );
  const codes = formats.map((format, index) =>
    typeof format === 'string' ? `<numFmt numFmtId="${164 + index}" formatCode="${escaped(format)}"/>` : '',
  );
  const styles = formats.map(
    (format, index) => `<xf numFmtId="${typeof format === 'string' ? 164 + index : format}"/>`,
  );
  const cells = sheets.map(({ rows = [] }, index) => [
    `xl/worksheets/sheet${index}.xml`,
    `<worksheet ${MAIN}><sheetData>${rows.map((row) => `<row>${row.map(cellXml).join('')}</row>`).join('')}</sheetData></worksheet>`,
  ]);
  return {
    '_rels/.rels': relationshipsXml([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${OFFICE}"><workbookPr/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relationshipsXml([
      ...sheets.map(({ kind = 'worksheet' }, index) => [kind, `worksheets/sheet${index}.xml`]),
      ['styles', 'styles.xml'],
    ]),
    'xl/styles.xml': `<styleSheet ${MAIN}><numFmts>${codes.join('')}</numFmts><cellXfs><xf/>${styles.join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(cells),
  };
}

export const workbookOf = (rows: Cell[][]): Buffer => zipOf(workbookParts([{ name: 'Sheet1', rows }]));
