//! The words of the site that are not labels of rows, in the order of [`LANGUAGES`].

use super::Site;
use crate::forms::specs::SpecKind;
use crate::readers::pages::labels::{LANGUAGES, Label};

pub(super) type Word = [&'static str; 8];

pub(super) const SEARCH: Word = [
    "Search",
    "Suchen",
    "Buscar",
    "Rechercher",
    "Cerca",
    "検索",
    "검색",
    "搜尋",
];

pub(super) const NO_MATCH: Word = [
    "Nothing found",
    "Nichts gefunden",
    "Sin resultados",
    "Aucun résultat",
    "Nessun risultato",
    "見つかりません",
    "결과 없음",
    "找不到結果",
];

pub(super) const TEXT: Word = [
    "character data",
    "Zeichendaten",
    "datos de caracteres",
    "données textuelles",
    "dati testuali",
    "文字データ",
    "문자 데이터",
    "字元資料",
];

pub(super) const EMPTY: Word = [
    "empty",
    "leer",
    "vacío",
    "vide",
    "vuoto",
    "空",
    "비어 있음",
    "空",
];

pub(super) const ANY_ELEMENT: Word = [
    "any element",
    "beliebiges Element",
    "cualquier elemento",
    "tout élément",
    "qualsiasi elemento",
    "任意の要素",
    "임의의 요소",
    "任何元素",
];

pub(super) const TOO_MANY: Word = [
    "Too many elements to list. See:",
    "Zu viele Elemente für eine Liste. Siehe:",
    "Demasiados elementos para enumerarlos. Véase:",
    "Trop d’éléments pour les énumérer. Voir :",
    "Troppi elementi per elencarli. Vedi:",
    "要素が多すぎるため一覧を省略します。参照：",
    "요소가 너무 많아 목록을 생략합니다. 참조:",
    "元素過多，無法列出。請參閱：",
];

pub(super) const ANY_ORDER: Word = [
    "in any order",
    "in beliebiger Reihenfolge",
    "en cualquier orden",
    "dans n’importe quel ordre",
    "in qualsiasi ordine",
    "順不同",
    "순서 무관",
    "任意順序",
];

pub(super) const ROOT: Word = [
    "Root element",
    "Wurzelelement",
    "Elemento raíz",
    "Élément racine",
    "Elemento radice",
    "ルート要素",
    "루트 요소",
    "根元素",
];

pub(super) const ELEMENTS: Word = [
    "Elements",
    "Elemente",
    "Elementos",
    "Éléments",
    "Elementi",
    "要素",
    "요소",
    "元素",
];

pub(super) const ATT_CLASSES: Word = [
    "Attribute classes",
    "Attributklassen",
    "Clases de atributos",
    "Classes d’attributs",
    "Classi di attributi",
    "属性クラス",
    "속성 클래스",
    "屬性類別",
];

pub(super) const MODEL_CLASSES: Word = [
    "Model classes",
    "Modellklassen",
    "Clases de modelo",
    "Classes de modèle",
    "Classi di modello",
    "モデルクラス",
    "모델 클래스",
    "模型類別",
];

pub(super) const MACROS: Word = [
    "Macros",
    "Makros",
    "Macros",
    "Macros",
    "Macro",
    "マクロ",
    "매크로",
    "巨集",
];

pub(super) const DATATYPES: Word = [
    "Datatypes",
    "Datentypen",
    "Tipos de datos",
    "Types de données",
    "Tipi di dati",
    "データ型",
    "데이터 형식",
    "資料類型",
];

pub(super) const CONTENTS: Word = [
    "Contents",
    "Inhalt",
    "Índice",
    "Table des matières",
    "Indice",
    "目次",
    "목차",
    "目錄",
];

pub(super) const REFERENCE: Word = [
    "Reference",
    "Referenz",
    "Referencia",
    "Référence",
    "Riferimento",
    "リファレンス",
    "참조",
    "參考",
];

pub(super) const ABOUT: Word = [
    "About this document",
    "Über dieses Dokument",
    "Acerca de este documento",
    "À propos de ce document",
    "Informazioni sul documento",
    "この文書について",
    "이 문서에 대하여",
    "關於本文件",
];

pub(super) const AUTHORS: Word = [
    "Written by",
    "Verfasst von",
    "Escrito por",
    "Rédigé par",
    "Scritto da",
    "著者",
    "저자",
    "作者",
];

pub(super) const EDITORS: Word = [
    "Edited by",
    "Herausgegeben von",
    "Editado por",
    "Édité par",
    "A cura di",
    "編者",
    "편집자",
    "編者",
];

pub(super) const EDITION: Word = [
    "Edition", "Ausgabe", "Edición", "Édition", "Edizione", "版", "판", "版本",
];

pub(super) const LICENCE: Word = [
    "Licence",
    "Lizenz",
    "Licencia",
    "Licence",
    "Licenza",
    "ライセンス",
    "라이선스",
    "授權條款",
];

pub(super) const DISCUSSED_IN: Word = [
    "Discussed in",
    "Behandelt in",
    "Tratado en",
    "Traité dans",
    "Trattato in",
    "解説",
    "관련 설명",
    "相關章節",
];

pub(super) const CUSTOMIZATION: Word = [
    "Customization",
    "Anpassung",
    "Personalización",
    "Personnalisation",
    "Personalizzazione",
    "カスタマイズ",
    "사용자 정의",
    "自訂",
];

pub(super) const ADDED: Word = [
    "Added",
    "Hinzugefügt",
    "Añadido",
    "Ajouté",
    "Aggiunto",
    "追加",
    "추가됨",
    "新增",
];

pub(super) const CHANGED: Word = [
    "Changed",
    "Geändert",
    "Modificado",
    "Modifié",
    "Modificato",
    "変更",
    "변경됨",
    "修改",
];

pub(super) const REPLACED: Word = [
    "Replaced",
    "Ersetzt",
    "Sustituido",
    "Remplacé",
    "Sostituito",
    "置換",
    "대체됨",
    "取代",
];

pub(super) const REMOVED: Word = [
    "Removed",
    "Entfernt",
    "Eliminado",
    "Supprimé",
    "Rimosso",
    "削除",
    "삭제됨",
    "移除",
];

pub(super) const IN_SOURCE: Word = [
    "In the source",
    "In der Quelle",
    "En la fuente",
    "Dans la source",
    "Nella fonte",
    "元の定義",
    "원래 정의",
    "原始定義",
];

pub(super) const NAME: Word = [
    "Name", "Name", "Nombre", "Nom", "Nome", "名前", "이름", "名稱",
];

pub(super) const DESCRIPTION: Word = [
    "Description",
    "Beschreibung",
    "Descripción",
    "Description",
    "Descrizione",
    "説明",
    "설명",
    "說明",
];

/// The kinds of spec in the order of the front page, each with its anchor there and its heading.
pub(super) const KINDS: [(SpecKind, &str, Word); 5] = [
    (SpecKind::Element, "elements", ELEMENTS),
    (SpecKind::AttClass, "attribute-classes", ATT_CLASSES),
    (SpecKind::ModelClass, "model-classes", MODEL_CLASSES),
    (SpecKind::Macro, "macros", MACROS),
    (SpecKind::Data, "datatypes", DATATYPES),
];

/// The position in [`LANGUAGES`] of the first of `langs` that there are labels for; else English.
pub(super) fn language(langs: &[String]) -> usize {
    let position = |lang: &String| {
        let is_same =
            |known: &&str| primary_subtag(known).eq_ignore_ascii_case(primary_subtag(lang));
        LANGUAGES.iter().position(is_same)
    };
    langs.iter().find_map(position).unwrap_or(0)
}

/// `de` for `de-AT`.
fn primary_subtag(tag: &str) -> &str {
    tag.split(['-', '_']).next().unwrap_or(tag)
}

impl Site<'_> {
    pub(super) fn word(&self, word: Word) -> &'static str {
        word[self.language]
    }

    pub(super) fn label(&self, label: Label) -> &'static str {
        label.word(self.language)
    }
}
