// What text in each language looks like, and which encodings it is saved in.

export type Script = 'latin' | 'other-alphabet' | 'cjk';

export interface Language {
  /** Its letters beyond ASCII in lower case, commonest first. For Chinese, Japanese and Korean, the commonest only. */
  letters: string;
  /** For Chinese and Korean, which share their bytes, the characters that come next. */
  common?: string;
  /** Spellings, in lower case, that it hardly has, and that text in another encoding is misread as. */
  unlikely?: RegExp;
  /** How much rarer its files are than the commonest in the encoding, in bits. */
  rarity?: number;
}

export interface Candidate {
  encoding: string;
  /** The evidence that it needs to beat windows-1252, in bits. */
  rarity: number;
  script: Script;
  languages: Language[];
  /** Letters that its tables often hold in a language that lacks them. */
  borrowed?: string;
  /** The range of byte pairs in which a CJK standard puts its everyday characters. */
  everyday?: [first: number, last: number];
}

const ESTONIAN = {
  letters: 'äõüöšž',
  unlikely: /õ(?![a-z])|(?<=[zéáí])õ|(?<![a-zäõüö])š[^aeiouõ]|[fhkmt]š[lnrtv]/g,
  rarity: 3,
};

const WESTERN: Record<string, Language> = {
  german: { letters: 'üäöß', unlikely: /(?<![aeiouäöü])ß|[äöü]{2}/g },
  french: {
    letters: 'éèàêçôîâëûïùœ',
    unlikely:
      /ç(?![aou])|[èêîôâû](?![a-z])|(?<![a-z])[èë]|è[aeiouyéíkj]|û[^rtlcnm]|î[^tnlmcp]|â[djks]|[ao]è|à[a-z]|(?<!o)ù|(?<![aeou])[ëï]/g,
  },
  spanish: { letters: 'óíáñéúü', unlikely: /ñ(?![aeiouáéíóú])|(?<![aeiou])ñ/g },
  portuguese: {
    letters: 'ãçáéíóêõúâôà',
    unlikely: /õ(?!e)|ç(?![aouãõáóú])|ê(?![mnsuzle ])|â(?![mn])|ã(?![oes ])|[bcgpstvz]ã |à[a-rt-z]/g,
  },
  italian: { letters: 'àèòùìé', unlikely: /[àèòùì][a-zà-ÿ]|(?<=[a-z][bcjmnpv])ì/g },
  catalan: { letters: 'óàéíèòçúïü', unlikely: /è[aeiouí]|ç(?![aou ])|(?<![aeiou])ï/g, rarity: 3 },
  dutch: { letters: 'ëéïèöü', unlikely: /(?<![aeiou])[ëï]|è[aeiou]/g, rarity: 1 },
  swedish: { letters: 'äåöé' },
  finnish: { letters: 'äöåšž', unlikely: /(?<![aeiouäö])š[^aeiou]/g, rarity: 1 },
  danish: { letters: 'øåæé', unlikely: /ø[aié]|[aeiou][æø]|æ[aiou ]|å[aiou]/g, rarity: 1 },
  icelandic: {
    letters: 'ðáíóöæþúýé',
    unlikely: /(?<![aeiouyáíóöæúýérfg])ð|þ(?![aeiouyáíóöæúýérjv])|[aeiou]ý|ý /g,
    rarity: 3,
  },
  albanian: { letters: 'ëç', rarity: 5 },
  estonian: ESTONIAN,
};

/** Western tables mix names from many countries, so these letters are at home in all of them. */
const SHARED_WESTERN_LETTERS = 'àáâãäåçèéêëíîïñóôöøùúûüß';

const CENTRAL: Record<string, Language> = {
  polish: { letters: 'łęąóżśćńź', unlikely: /ń[aeiouy]|(?<![a-zśżł])[ąęń]|[aeouy][ąę]|[ąę][aeiouy]|[śćź][aeiouy]/g },
  czech: { letters: 'íáěéřčýžšůúňťďó', unlikely: /(?<![bdfmnptv])ě|[aeiouy]ů|[lnrj]ř|ř[lrgjd]/g },
  slovak: { letters: 'áíčéýžšúľťňóôäďĺŕ', unlikely: /[ĺŕ](?![a-zčšž])|(?<![a-zš])[ĺŕ]/g, rarity: 1 },
  hungarian: { letters: 'áéöóőíüúű' },
  croatian: { letters: 'čšžćđ', unlikely: /[bcdfghklmrstvz]ć[bcdfghjklmprstvz]/g },
  romanian: { letters: 'ăţşîâ', unlikely: /ă[o]|â(?![a-zşţ])/g },
};

const TURKISH = { letters: 'ıüşçğöİâî', unlikely: /(?<![aeıioöuüâ]|i\u0307)ğ|[aeiou]ı|ı[aeiou]/g };

const BALTIC: Record<string, Language> = {
  lithuanian: { letters: 'ėšųžįąčūę', unlikely: /[aeou][ėųąę]/g },
  latvian: { letters: 'āēīšūņļžķģč', unlikely: /[aeiou][āēī]|[āēī][aeou]/g },
  estonian: ESTONIAN,
};

/** Most of its tones are combining marks in windows-1258. */
const VIETNAMESE = {
  letters: '\u0323\u0301\u0300\u0309ôêưâđàáơă\u0303óíúùéè',
  unlikely: /(?<![aeiouyôêưâơă])\p{M}|[a-z]đ|(?<![a-zô-ư\p{M}])ă(?![\p{M}n])/gu,
};

const CYRILLIC = {
  russian: {
    letters: 'оаеинтрслвкмпдуяыгзбьйчхжшюцфщэёъ',
    unlikely: /(?<![бвгджзклмнпрстфхцчшщ])[ьыъ]|(?<![аеиоуыэюяё])й(?![ое])|[бвгджзклмнпрстфхцчшщ]{5}|[аеиоуыэ]{3}/g,
  },
  ukrainian: {
    letters: 'аоніиверткслдумпязьбгчйхцїжшюєфщґ',
    unlikely: /(?<![дзлнрстц])ь|[бвгджзклмнпрстфхцчшщ]{5}|[аеиоуі]{3}/g,
    rarity: 1,
  },
  bulgarian: { letters: 'аеиотнрсвлкдпмзяъубгчцжйфшщхюь', unlikely: /[бвгджзклмнпрстфхцчшщ]{5}|[аеиоу]ъ/g, rarity: 2 },
  serbian: { letters: 'аиоенрстјвдкулмпзгбчшцћжњхљђфџќѓѕ', unlikely: /[бвгджзклмнпстфхцчш]{4}/g, rarity: 3 },
  belarusian: { letters: 'аніыреклстядумвпоўзцьбгчйэшхжюёф', rarity: 4 },
};

const GREEK = {
  letters: 'αοιετνρσκηπμλυςίάόέγδήωύχθφβώξζψϊϋΐΰ',
  unlikely: /ς[ά-ώ]|[άέήίόύώ][α-ω]*[άέήίόύώ]|[βγδζθκλμνξπρστφχψ]{4}|[βγδζθμξπφχψ] |(?<![αεουάέόύ])[ϊϋΐΰ]/g,
};

const HEBREW = { letters: 'יוהלרתאמבנשדקםסעפחכטגןצזךףץ', unlikely: /[ךםןףץ][א-ת]|[א-ת][כמנ] |[א-ת]{11}/g };

const ARABIC: Record<string, Language> = {
  arabic: { letters: 'اليمونرتبةدعسفكهقحأجشطصإىخزضغثذئءظؤآ', unlikely: /[ةى][ء-ي]| [ةىئؤء]/g },
  persian: { letters: 'ايردنهوتمبسلکشزفگعخقجپكآحطصچغضژظذثئ', rarity: 2 },
};

const THAI = {
  letters: 'านรอเก่ม้งัีลยวิดตทสบะคปแหไ์ชขพใุจืู็โำถผซศึฟษณธภญฐฮฝฉๆ๊ฤฏฎฒ๋ฑฆฬ',
  unlikely: /(?<![ก-ฮ])[ัิ-ู็]|[เ-ไ](?![ก-ฮ])| [ะาำ่-์]|[ก-ฮ]{6}/g,
};

const CHINESE =
  '的一是不了在人有我他中大上小下年月日分名称号姓数量金价格地址市省区县品商公司部国家北京海南西东山天新生工作用文方法出行成本电话时间期类型目单位王李张刘陈杨黄赵周吴州江河安长高明子女男性别编码产业务发开关门学校会计总合同定对为和以到要可能无有效信息机器水果米面茶华平建伟民城广深圳表示件行入加理式';

const COMMON_CHINESE =
  '这个们来说就也你而那得于着自之过后里道然所事经么去如都现当没动起看还进好些其主样心她前但因只从想实军者意力它与把十第此已使情知全三又点正外将两由问很最重并物手应战向头体政美相见被利什二等或己制身斯回特代内老给世次度任常先通教儿原声提立及比员解真论处走义各几口认条系气题活尔更打变四神何少才结反受太再感做接必场管直资命指克许统保至队形社便空决治展马科基书非则白界达光放强即像难且权思象完设色路记住告求据程边规交拉望觉术领共确传师观清今切院让识候带导争运飞风步改收根造言联持组每济车亲极林服快办议往元英士证近失转令准布始存未远叫台影具罗字爱击流备兵连调算质团集百需花党石级整府离况亚请技际约复病究线官火断精满支视消越容照须九增研写企八功包片史委查轻易早除农找装显阿标图念引历首医局专费尽较注语仅考落青随选列武红响推势参希古众构房半节土投案黑维划敌致律足态护七兴派验责营星章音志底站严例防族供续施留料终答紧绝母段依批群项故按围织害双境客纪采举父苏密低朝友细愿千值钱破网热助育属限船职速乐否刚毛状率独球普创假久错承印兰试股预益阳微继送急血药适波初卫源食险待述陆习置居劳财环排福纳雷获模充负云停木游龙树层射略范简卡判担静退衣宗积余检差富协角配征修降审善买销售订户货库付款票税账额购仓厂店街镇村乡楼室芳敏丽勇杰涛超峰辉鹏斌磊娟艳孙胡朱郭郑梁谢宋唐韩冯董曹袁邓徐';

const TRADITIONAL_CHINESE =
  '的一是不了在人有我他中大上小下年月日分名稱號姓數量金價格地址市區縣品商公司部國家北台臺海南西東山天新生工作用文方法出行成本電話時間期類型目單位王李張劉陳楊黃林吳蔡州江安長高雄明子女男性別編碼產業務發開關門學校會計總合同定對為和以到要可能無效資訊機器水果米茶華平建美民城香港表示件入加理式';

const JAPANESE =
  '日本人大中小年月分名前氏数量金額価格単住所市区町村都道府県品商会社部国東京西南北山川田野藤佐木井高橋松原島阪新生作用文方法出行成電話時間期番号種類目位長子女男性別業務発開学校計合同定無効情報機水上下一表示入力円料理使者郎';

const KOREAN =
  '이다의는에을를하가고지기사로리서한자시수대정인도아일스나어부전상성명구주제용국적해보동장원소김박최영민경울산광천호번름화격품량날짜금액과학교회업무개발관문공신선연우유은진현희미비트드라마모바오없있습니합파치터코프크행목역세음식물중분계여남강조단위월년';

const COMMON_KOREAN =
  '그것들등때말되않같거게겠결군권규근글급긴길까께내너네노농누느늘달담당더던데될된두따또란람래러런려력련령례록론료루류르른린림만망매머먼메며면반방배백버범법베변별병복본봉북불브블삼새색생석설섭센션속손송순술승실심안알애야약양언엔열예온와완외요욱운웅육윤율응임입작잔재저점접족존종준즈증직질집차참창채책처철청체초총추축출충취층카커컴케클키타탁태택테토통투특티판팔패페편평포표플피필할함항향허형혜홍확환활황효후훈휴흥';

const candidate = (encoding: string, rarity: number, script: Script, languages: Language[]): Candidate => ({
  encoding,
  rarity,
  script,
  languages,
});

export const CANDIDATES: Candidate[] = [
  { ...candidate('windows-1252', 0, 'latin', Object.values(WESTERN)), borrowed: SHARED_WESTERN_LETTERS },
  candidate('windows-1250', 4, 'latin', Object.values(CENTRAL)),
  candidate('windows-1254', 5, 'latin', [TURKISH]),
  candidate('windows-1257', 6, 'latin', Object.values(BALTIC)),
  candidate('windows-1258', 9, 'latin', [VIETNAMESE]),
  { ...candidate('macintosh', 6, 'latin', Object.values(WESTERN)), borrowed: SHARED_WESTERN_LETTERS },
  candidate('iso-8859-2', 8, 'latin', Object.values(CENTRAL)),
  candidate('windows-1251', 5, 'other-alphabet', Object.values(CYRILLIC)),
  candidate('koi8-r', 11, 'other-alphabet', [CYRILLIC.russian]),
  candidate('koi8-u', 12, 'other-alphabet', [CYRILLIC.ukrainian]),
  candidate('ibm866', 11, 'other-alphabet', [CYRILLIC.russian]),
  candidate('windows-1253', 7, 'other-alphabet', [GREEK]),
  candidate('windows-1255', 6, 'other-alphabet', [HEBREW]),
  candidate('windows-1256', 8, 'other-alphabet', Object.values(ARABIC)),
  candidate('windows-874', 10, 'other-alphabet', [THAI]),
  { ...candidate('shift_jis', 5, 'cjk', [{ letters: JAPANESE }]), everyday: [0x889f, 0x9872] },
  // It reads all of GBK, and more.
  { ...candidate('gb18030', 5, 'cjk', [{ letters: CHINESE, common: COMMON_CHINESE }]), everyday: [0xb0a1, 0xd7f9] },
  { ...candidate('euc-kr', 6, 'cjk', [{ letters: KOREAN, common: COMMON_KOREAN }]), everyday: [0xb0a1, 0xc8fe] },
  { ...candidate('big5', 6, 'cjk', [{ letters: TRADITIONAL_CHINESE }]), everyday: [0xa440, 0xc67e] },
  { ...candidate('euc-jp', 8, 'cjk', [{ letters: JAPANESE }]), everyday: [0xb0a1, 0xcfd3] },
];
