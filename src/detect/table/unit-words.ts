// What programs write under a column's name to describe it: a unit of measure, or a type or format.

const PREFIXED = `m g s l L t A V W Wh VA VAr var Ah J N Nm Pa Hz F H S T C K Ω Ohm ohm Ohms bar mol M eV Bq Gy Sv B b bit bps
  Byte cal rad lm lx cd Volt Watt Amp`;
const PLAIN = `% ‰ ° °c °f º ºc ℃ ℉ deg degc degf degk deg.c deg.f degt degree degrees celsius fahrenheit kelvin grad pct percent
  percentage prozent ppm ppb ppt psu ntu rpm psi psig atm torr mmhg inhg db dbm dbv dba au a.u. sec secs second seconds msec
  usec min mins minute minutes h hr hrs hour hours d dy day days wk week weeks mo month months y yr yrs year years mn in inch
  inches ft feet yd mi miles nmi mph kph kmh kt kts knots lb lbs lbf oz gal ton tons tonnes ha acre acres hp btu gpm cfs cc volt
  volts watt watts amp amps ampere meter meters metre metres gram grams litre liter litres liters count counts pcs pieces stk
  stuck stück anzahl number persons personen people thousand thousands million millions mio mrd tsd index ratio fraction
  unitless dimensionless utc gmt $ € £ ¥ usd eur gbp jpy chf cny cad aud inr brl sek nok dkk pln euro euros dollars
  м мм см км кг г т с мин ч шт руб чел в а вт квт 円 千円 百万円 元 万元 亿元 人 千人 万人 件 個 个 度 秒 원 명`;

const PREFIXED_UNIT = new RegExp(`^[pnuµμmcdhkKMGT]?(?:${PREFIXED.split(/\s+/).join('|')})$`);
const PLAIN_UNITS = new Set(PLAIN.split(/\s+/));

/** What joins the parts of `kg/m3`, `m s-1` and `1000 EUR`. */
const JOINS = /[\s/*·^()_²³⁻¹\d-]+|\bper\b|\bin(?= )/;
const BRACKETED = /^[([](.*)[)\]]$/;
const UNITS_LABEL =
  /^[#([]?(?:units?|uom|einheit(?:en)?|ma(?:ß|ss)einheit|unités?|unidad(?:es)?|unidades?|unità|eenheid|enhet|jednostka|единиц[аы]|ед\. ?изм\.?|単位|单位|단위)[)\]:]?$/i;
/** Types, date patterns, a logger's statistics, and the column formats of RDB files such as `14n`. */
const FORMAT =
  /^(?:int(?:eger)?\d*|float\d*|double|decimal|numeric|real|long|str(?:ing)?|text|(?:var)?char|bool(?:ean)?|date(?:time)?|time(?:stamp)?|(?:(?:yy|yyyy|jjjj|mm|dd|tt|hh|ss)[-/.: T]*){2,7}z?|smp|avg|max|tot|std|ts|rn|\d+[sdn])$/i;

export function isUnit(text: string): boolean {
  if (BRACKETED.test(text)) return !/^[([][\d.,]+[)\]]$/.test(text);
  // `12 kg` is a measurement, and `A1` a code.
  if (/^[-+]?\d/.test(text) && !/^(?:1 ?\/|1[ .,]?000 )/.test(text)) return false;
  if (/\d\d$|^[A-Z]\d(?:$|\d)/.test(text)) return false;
  const parts = text.split(JOINS).filter(Boolean);
  return parts.length > 0 && parts.every((part) => PREFIXED_UNIT.test(part) || PLAIN_UNITS.has(part.toLowerCase()));
}

export function isFormat(text: string): boolean {
  // A logger's minimum, not minutes.
  return FORMAT.test(text) || text === 'Min';
}

/** The word for "units", with which such a row may start. */
export function isUnitsLabel(text: string): boolean {
  return UNITS_LABEL.test(text);
}

/** The unit of each column, if the record gives units. */
export function unitsIn(cells: string[]): (string | null)[] | undefined {
  const texts = cells.map((cell) => cell.trim());
  const entries = texts.filter((text) => !/^-*$/.test(text) && !isUnitsLabel(text) && !isFormat(text));
  const known = entries.filter(isUnit).length;
  const isLabelled = isUnitsLabel(texts[0] ?? '');
  if (!isLabelled && (known === 0 || 3 * known < 2 * entries.length)) return undefined;
  const kept = new Set(entries);
  return texts.map((text) => (kept.has(text) ? text.replace(BRACKETED, '$1').trim().replace(/^-$/, '') || null : null));
}
