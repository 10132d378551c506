// Apart from the reader, so that other archives do not load the XML libraries.

/** Part names ignore case, and some programs write them with backslashes or a leading slash. */
export function partKeyOf(name: string): string {
  return name.replaceAll('\\', '/').replace(/^\/+/, '').toLowerCase();
}

export const USUAL_WORKBOOK_PART = 'xl/workbook.xml';

const SPREADSHEET_PART = /^xl\/[^/]+\.xml$|(?:^|\/)(?:workbook|sheet)[^/]{0,64}\.xml$/;

/** Whether a ZIP archive with these entries is an xlsx or xlsm workbook. */
export function isWorkbook(names: string[]): boolean {
  const keys = names.map(partKeyOf);
  if (keys.includes(USUAL_WORKBOOK_PART)) return true;
  const isXmlPackage = keys.includes('_rels/.rels') && !keys.includes('xl/workbook.bin');
  return isXmlPackage && keys.some((key) => SPREADSHEET_PART.test(key));
}
