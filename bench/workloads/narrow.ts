import { Random } from './random.js';
import type { Workload } from './workload.js';

const CITIES = 'Paris Oslo Leeds Rome Lima Austin Osaka Porto Cairo Perth Köln Malmö Bogotá Nîmes'.split(' ');
const STATES = ['paid', 'new', 'sent', 'late', 'void', ''];

/** 5 short columns, where the cost of a row outweighs the cost of its bytes. */
export const narrow: Workload = {
  name: 'narrow',
  columns: ['id', 'city', 'qty', 'price', 'state'],
  types: { id: 'integer', qty: 'integer', price: 'number' },
  rows() {
    const random = new Random(0x4d2c6dfc);
    let id = 0;
    return () => [
      String(++id),
      random.pickCommon(CITIES),
      String(random.between(1, 120)),
      (random.between(50, 49_999) / 100).toFixed(2),
      random.pickCommon(STATES),
    ];
  },
};
