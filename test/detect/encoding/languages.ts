// Text in many languages: model-written cells, and the names of countries and languages that Node carries.

import { canEncode } from '../../support/encode.js';

/** For each encoding and language, the cells of a small table. */
export const WRITTEN = [
  ['windows-1252', 'de', 'Straße;Jürgen Müller;Köln;Gemüsebrühe;Größe'],
  ['windows-1252', 'fr', 'Prénom;Hélène;Besançon;Crème brûlée;Saint-Étienne'],
  ['windows-1252', 'es', 'Año;José Muñoz;Cádiz;Jamón ibérico;Logroño'],
  ['windows-1252', 'pt', 'Preço;João Gonçalves;São Paulo;Pão de queijo;Brasília'],
  ['windows-1252', 'it', 'Città;Niccolò;Forlì;Caffè;Quantità'],
  ['windows-1252', 'sv', 'Förnamn;Åsa Lindström;Västerås;Räksmörgås;Malmö'],
  ['windows-1252', 'da', 'Beløb;Søren Kjær;Århus;Rødgrød;Næstved'],
  ['windows-1252', 'fi', 'Määrä;Väinö Hämäläinen;Jyväskylä;Leipä;Hyvinkää'],
  ['windows-1252', 'is', 'Verð;Þóra Guðmundsdóttir;Reykjavík;Rúgbrauð;Ísafjörður'],
  ['windows-1252', 'nl', 'Categorie;Daniël;België;Crème;Curaçao'],
  ['macintosh', 'fr', 'Prénom;Hélène;Besançon;Crème brûlée;Orléans'],
  ['macintosh', 'de', 'Straße;Jürgen Müller;Köln;Käse;Größe'],
  ['macintosh', 'es', 'Año;María Muñoz;Cádiz;Jamón ibérico;León'],
  ['windows-1250', 'pl', 'Imię;Paweł Wiśniewski;Łódź;Żurek;Gdańsk'],
  ['windows-1250', 'cs', 'Příjmení;Jiří Dvořák;Plzeň;Svíčková;České Budějovice'],
  ['windows-1250', 'hu', 'Név;Szőke Gergő;Győr;Hűtőszekrény;Hódmezővásárhely'],
  ['windows-1250', 'hr', 'Količina;Ivan Kovačević;Varaždin;Ćevapčići;Đakovo'],
  ['windows-1250', 'ro', 'Preţ;Ştefan Bălan;Timişoara;Mămăligă;Constanţa'],
  ['iso-8859-2', 'pl', 'Ilość;Paweł Wiśniewski;Śląsk;Pączek;Dąbrowa'],
  ['windows-1251', 'ru', 'Фамилия;Иван Петров;Москва;молоко;Казань'],
  ['windows-1251', 'uk', 'Прізвище;Олена Шевченко;Київ;хліб;Львів'],
  ['windows-1251', 'bg', 'Име;Георги Димитров;София;сирене;Търново'],
  ['koi8-r', 'ru', 'Фамилия;Иван Петров;Москва;молоко;Казань'],
  ['koi8-u', 'uk', 'Прізвище;Олена Шевченко;Київ;хліб;Львів'],
  ['ibm866', 'ru', 'Фамилия;Иван Петров;Москва;молоко;Казань'],
  ['windows-1253', 'el', 'Όνομα;Νίκος Παππάς;Αθήνα;ελαιόλαδο;Πάτρα'],
  ['windows-1254', 'tr', 'Soyadı;Ayşe Yılmaz;İstanbul;Yoğurt;Eskişehir'],
  ['windows-1255', 'he', 'שם;דוד כהן;ירושלים;לחם;תל אביב'],
  ['windows-1256', 'ar', 'الاسم;محمد علي;القاهرة;قهوة;الرياض'],
  ['windows-1257', 'lt', 'Pavardė;Rūta Žukauskienė;Klaipėda;Sūris;Panevėžys'],
  ['windows-1257', 'lv', 'Vārds;Jānis Bērziņš;Rīga;Ķiploki;Liepāja'],
  ['windows-1258', 'vi', 'Tên;Nguyê\u0303n Văn Đư\u0301c;Hà Nô\u0323i;Phơ\u0309 bo\u0300;Đà Nă\u0303ng'],
  ['windows-874', 'th', 'ชื่อ;สมชาย ใจดี;กรุงเทพ;ข้าวผัด;เชียงใหม่'],
  ['shift_jis', 'ja', '氏名;山田太郎;東京都;りんご;ソフト表'],
  ['shift_jis', 'ja', 'ﾌﾘｶﾞﾅ;ﾔﾏﾀﾞ ﾀﾛｳ;ﾄｳｷｮｳ;ｽｽﾞｷ;ｻﾄｳ'],
  ['euc-jp', 'ja', '氏名;山田太郎;東京都;りんご;コーヒー'],
  ['gb18030', 'zh', '姓名;张伟;北京;苹果;乌鲁木齐'],
  ['big5', 'zh-TW', '姓名;陳美玲;台北;鳳梨酥;許功蓋'],
  ['euc-kr', 'ko', '이름;김민준;서울;사과;부산'],
].map(([encoding, locale, cells]) => ({ encoding, locale, cells: cells.split(';') }));

const LETTERS = [...'abcdefghijklmnopqrstuvwxyz'];
const CODES = LETTERS.flatMap((first) => LETTERS.map((second) => first + second));

/** The names beyond ASCII that the encoding can hold. */
export function placeNames(locale, encoding) {
  const regions = new Intl.DisplayNames(locale, { type: 'region', fallback: 'none' });
  const languages = new Intl.DisplayNames(locale, { type: 'language', fallback: 'none' });
  const names = CODES.flatMap((code) => [regions.of(code.toUpperCase()), languages.of(code)])
    // Romanian's comma accents came after its code page.
    .map((name) => name?.replaceAll('ș', 'ş').replaceAll('ț', 'ţ'))
    .filter((name) => name && /[^ -~]/.test(name) && !name.includes(',') && canEncode(name, encoding));
  return [...new Set(names)];
}

export const tableOf = (cells) => `id,name\r\n${cells.map((cell, index) => `${index + 1},${cell}\r\n`).join('')}`;
