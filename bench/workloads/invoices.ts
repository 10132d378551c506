import { Random } from './random.js';
import type { Workload } from './workload.js';

/** The same invoices in two notations. Nearly every cell is a date or a number, so that converting costs the most. */
function invoices(name: string, date: (iso: string) => string, number: (plain: string) => string): Workload {
  return {
    name,
    columns: ['id', 'issued', 'due', 'net', 'tax', 'state'],
    types: { id: 'integer', issued: 'date', due: 'date', net: 'number', tax: 'number' },
    rows() {
      const random = new Random(0x1b873593);
      const day = (): string => date(random.timestamp().slice(0, 10));
      const amount = (most: number): string => number((random.between(50, 100 * most) / 100).toFixed(2));
      let id = 0;
      return () => [
        String(++id),
        day(),
        day(),
        amount(20_000),
        amount(900),
        random.pickCommon(['paid', 'open', 'late']),
      ];
    },
  };
}

export const isoInvoices = invoices('invoices-iso', String, String);

export const germanInvoices = invoices(
  'invoices-german',
  (iso) => iso.split('-').reverse().join('.'),
  (plain) => plain.replace('.', ',').replace(/\d(?=\d{3},)/, '$&.'),
);
