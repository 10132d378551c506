// Words that people use for columns, and for the settings and summaries above a table, in the common languages.

import type { Cell } from '../sample/excerpt.js';

/** Lower case and without accents, as `fold` leaves them. */
const COLUMN_WORDS = {
  english: `id name names firstname lastname surname username fullname nickname first last title label description desc
    text note notes comment comments remark remarks message subject body content summary type kind category class group
    status state code key value values date time timestamp datetime year month day week period amount price cost qty
    quantity count number num no size weight height length width age sex gender email mail phone mobile address street
    city town county country region province district zip postcode location place site company organization organisation
    department dept team role job position occupation user customer client vendor supplier owner author artist album genre
    product item sku brand model colour color account currency balance debit credit payee memo details reference ref
    symbol ticker action source target from to url link path file filename folder dir host domain tag tags word words term
    definition meaning translation question answer language lang locale field column col attribute property parameter
    variable unit units level rank score result version index input output sentence phrase prompt response species gene
    sample person employee student contact parent child abbreviation alias capital continent method reason priority event
    task project topic course school manager password who what where when left right old new start end english header affiliation
    party office institution university faculty subject publisher series season episode character actor director player club
    league nationality origin destination route station building room floor area zone territory locality material
    manufacturer make part component service platform system app application package module library license function
    feature option setting example entry element entity object relation family genus common scientific full short long
    display given middle native original term synonym acronym initials prefix suffix identifier uuid login website
    twitter image icon logo emoji review sentiment abstract headline keyword keywords industry sector division branch
    activity skill outcome condition diagnosis drug disease ingredient recipe food animal breed plant fruit`,
  german: `vorname nachname bezeichnung beschreibung datum zeit uhrzeit jahr monat betrag preis menge anzahl nummer nr ort
    stadt land strasse straße plz art typ kategorie gruppe wert einheit firma kunde artikel beruf bemerkung kommentar titel
    konto wahrung buchungstag buchung buchungstext verwendungszweck umsatz abteilung farbe frage antwort wort sprache`,
  french: `nom prenom libelle titre heure annee mois jour montant prix quantite numero ville pays adresse rue categorie
    groupe valeur unite societe entreprise produit metier profession commentaire compte devise solde statut couleur mot
    reponse langue commune departement courriel`,
  spanishAndPortuguese: `nombre apellido apellidos descripcion fecha hora ano mes dia importe monto precio cantidad ciudad
    pais direccion tipo categoria grupo valor unidad empresa cliente producto profesion cargo comentario titulo cuenta
    moneda saldo estado codigo concepto correo telefono provincia municipio pregunta respuesta palabra idioma nome sobrenome
    descricao data preco quantidade cidade endereco produto profissao conta moeda historico telefone`,
  italian: `cognome descrizione ora anno mese giorno importo prezzo quantita citta paese indirizzo gruppo valore azienda
    prodotto professione titolo conto valuta stato codice causale comune regione`,
  dutchAndNordic: `naam voornaam achternaam omschrijving tijd jaar maand bedrag prijs aantal plaats woonplaats stad adres
    soort waarde bedrijf klant beroep rekening namn navn fornamn efternamn fornavn etternavn efternavn beskrivning
    beskrivelse dato tid belopp beløp beløb pris antal antall by sted yrke kategori tekst nimi etunimi sukunimi kuvaus
    paivamaara maara hinta kaupunki maa osoite tyyppi ammatti`,
  centralEuropean: `nazwa imie nazwisko opis kwota cena ilosc miasto kraj kategoria zawod kod waluta tytuł jmeno prijmeni
    nazev nazov meno popis castka mesto zeme adresa poznamka ime prezime naziv grad nev megnevezes leiras osszeg varos
    orszag cim tipus nume prenume denumire descriere suma oras tara judet`,
  turkishAndAsian: `ad adı soyad soyadı isim acıklama tarih tutar fiyat sehir ulke tur meslek nama tanggal keterangan jumlah
    harga kota negara alamat jenis pekerjaan ten ngay`,
  cyrillic: `имя фамилия отчество фио название наименование описание дата время год сумма цена количество номер город страна
    адрес тип категория группа значение код статус должность профессия компания клиент товар комментарии телефон валюта
    слово назва прізвище опис місто краіна сума име град`,
  otherScripts: `ονομα επωνυμο περιγραφη ημερομηνια ποσο τιμη πολη χωρα διευθυνση κωδικος שם תאריך תיאור סכום עיר כתובת
    اسم الاسم التاريخ الوصف المبلغ المدينة العنوان الدولة النوع نام`,
};

/** Matched anywhere in a cell, as these scripts do not part words with spaces, or lose letters in `fold`. */
const UNSPACED_COLUMN_WORDS =
  /名|日付|日期|时间|時間|日時|金额|金額|价格|価格|数量|番号|编号|編號|代码|コード|住所|地址|城市|都市|国家|國家|类型|類型|类别|種類|区分|分類|内容|摘要|备注|備考|描述|説明|说明|状态|状態|職業|职业|部门|部署|性别|性別|項目|项目|标题|タイトル|都道府県|이름|성명|날짜|일자|금액|번호|주소|도시|구분|내용|직업|코드|ชื่อ|วันที่|ที่อยู่|จังหวัด|नाम|शहर|तारीख/;

const SETTING_WORDS = `model firmware serial version instrument device software operator interval points rate scale offset
  range gain filter mode channel probe trigger coupling format length setting settings parameter run protocol method station latitude
  longitude elevation zone created generated exported printed updated report statement period from to account holder iban bic
  bank branch currency balance opening closing total credits debits konto kontonummer kontoinhaber kontoname kontostand blz
  zeitraum von bis saldo wahrung kunde compte solde periode titulaire devise cuenta titular periodo moneda conto conta
  agencia rekening rachunek rachunku okres waluta счет счета период остаток валюта`;

const wordSet = (text: string): Set<string> => new Set(text.split(/\s+/));
const COLUMN_NAMES = wordSet(Object.values(COLUMN_WORDS).join(' '));
const SETTING_KEYS = wordSet(SETTING_WORDS);

/** A longer cell is a sentence, which may hold any word. */
const MAX_WORDS = 4;

/** A cell's text as characters, not bytes. */
export function decoded({ text }: Cell): string {
  return /[\x80-\xff]/.test(text) ? Buffer.from(text, 'latin1').toString() : text;
}

function fold(text: string): string {
  return text
    .toLowerCase()
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '');
}

function wordsOf(text: string): string[] {
  return fold(text.replace(/([a-z])([A-Z])/g, '$1 $2')).match(/\p{L}+/gu) ?? [];
}

function hasWord(text: string, known: Set<string>): boolean {
  const words = wordsOf(text);
  return words.length <= MAX_WORDS && words.some((word) => known.has(word));
}

export function isColumnName(cell: Cell): boolean {
  const text = decoded(cell);
  return hasWord(text, COLUMN_NAMES) || (text.length <= 12 && UNSPACED_COLUMN_WORDS.test(text));
}

/** Whether it has such a word only as part of what may be a proper name, as `Kansas City` does. */
export function mayBeProperName(cell: Cell): boolean {
  const text = decoded(cell);
  return (
    /^\p{Lu}\S* /u.test(text) &&
    !/ (?:name|id|code|type)$/i.test(text) &&
    wordsOf(text).some((word) => !COLUMN_NAMES.has(word))
  );
}

/** Whether it labels the cell beside it, as `Firmware` and `Owner:` do. */
export function isSettingKey(cell: Cell): boolean {
  const text = decoded(cell);
  return /[:：=]$/.test(text) || hasWord(text.split(/\s+/, MAX_WORDS - 1).join(' '), SETTING_KEYS);
}
