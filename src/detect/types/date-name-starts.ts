// Loading the date names of every language takes over 100 ms, which a cell such as `Item 12 2020` must not cost.

import { foldWord } from '../../plan/values/date-words.js';

/** The first three letters of each name that starts with a Latin letter. A test compares them with Intl's names. */
const STARTS = {
  month: `abr ago agu aou apr ara aug avg avr bre cer cvc cvn cze dec des dez dic dub eki elo ene eyl feb fev gen giu
    gru haz hei hel huh ian iul iun jan jou jui jul jun kas kes kol kve kwi led lip lis lok lug lut maa mae mag mai maj
    mar may mei mrt mrz nis noi nov oca oct okt ott out ozu paz pro rij ruj sep set sie sij srp stu sty sub svi syy sze
    tam tem tou tra uno vel wrz zar`,
  weekday: `car cet cmt csu ctv cum czw die dim din dom don dum fre fri gio het jeu joi jue jum kam ked kes lau lor lun
    lør maa man mar mer mie min mit mon ned nie ons pat paz pen per pet pia pon pzt qua qui rab sab sal sam sat seg sel
    sen sex sob son sre sri sro str stv sub sun sze szo søn ter thu tii tir tis tor tue ute uto vas ven vie vin vri wed
    woe wto zat zon`,
};

/** False only if no language that detection tries has `word` as such a name. */
export function mayBeDateName(part: keyof typeof STARTS, word: string | undefined): boolean {
  const start = foldWord(word ?? '').slice(0, 3);
  return !/^[a-z]{3}$/.test(start) || STARTS[part].includes(start);
}
