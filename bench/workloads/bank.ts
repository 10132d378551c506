import { toRecord } from './csv-file.js';
import { Random } from './random.js';
import type { Workload } from './workload.js';

const PAYEES = ['Corner Grocer', 'City Transit', 'Northwind Energy', 'Salary', 'Harbour Books, Ltd', 'Rent'];

function money(plain: string): string {
  if (!plain) return 'N/A';
  const written = `£${plain.replace('-', '').replace(/\d(?=(?:\d{3})+\.)/g, '$&,')}`;
  return plain.startsWith('-') ? `(${written})` : written;
}

function asWritten([date = '', payee = '', reference = '', amount = '', balance = '', cleared]: string[]): string[] {
  const dayFirst = date.split('-').reverse().join('/');
  return [dayFirst, payee, reference, money(amount), money(balance), cleared === 'true' ? 'Yes' : 'No'];
}

/** A bank's export, with day-first dates, money and yes or no. `rows` has the values that `types=human` must give. */
export const bank: Workload = {
  name: 'bank',
  columns: ['date', 'payee', 'reference', 'amount', 'balance', 'cleared'],
  types: { date: 'date', amount: 'number', balance: 'number', cleared: 'boolean' },
  rows() {
    const random = new Random(0x2545f491);
    const pounds = (least: number, most: number): string => (random.between(100 * least, 100 * most) / 100).toFixed(2);
    return () => [
      random.timestamp().slice(0, 10),
      random.pickCommon(PAYEES),
      `TX${random.hex(10)}`,
      random.chance(0.7) ? pounds(-400, -1) : pounds(1, 4000),
      random.chance(0.01) ? '' : pounds(1, 90_000),
      String(random.chance(0.9)),
    ];
  },
  record: (cells) => toRecord(asWritten(cells)),
};

/** The same file, with the values that it has as text. */
export const bankAsText: Workload = {
  name: bank.name,
  columns: bank.columns,
  rows() {
    const nextRow = bank.rows();
    return () => asWritten(nextRow());
  },
};
